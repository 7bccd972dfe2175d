struct Map {
    cities: Vec<String>,
}

minlp::minlp! {
    model Untyped {
        param map: Map;
        var stock[city in &map.cities]: f64;
        minimize sum(stock[city] for city in &map.cities) + stock["Oslo"];
        subject to {
            least[city in &map.cities]: stock[city] >= 1;
            for a in &map.cities, b in &map.cities { stock[a] - stock[b] <= 2 }
        }
    }
}

fn main() {}
