//! Families: their sets, their keys, and their entries in a solution.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use minlp::minlp;

#[test]
fn later_sets_use_earlier_indices_and_filters() {
    minlp! {
        model Triangle {
            var x[i in 0..4, j in i..4 if (i + j) % 2 == 1]: u32 in 0..=9;
            maximize sum(x[i, j] for i in 0..4, j in i..4 if (i + j) % 2 == 1);
            subject to { cap[i in 0..4 if i != 3, j in (i + 1..4).step_by(2)]: x[i, j] <= i + j; }
        }
    }
    let plan = Triangle.solve().unwrap();
    let entries: Vec<_> = plan.x.iter().map(|(&key, &value)| (key, value)).collect();
    assert_eq!(entries, [((0, 1), 1), ((0, 3), 3), ((1, 2), 3), ((2, 3), 5)]);
    assert_eq!((plan.x[(2, 3)], plan.x.get((1, 1)), plan.x.len()), (5, None, 4));
    assert_eq!(plan.slack("cap[1, 2]"), Some(0.0));
}

#[test]
fn tuples_destructure() {
    minlp! {
        model Path {
            param arcs: Vec<(usize, usize)>;
            param length: HashMap<(usize, usize), f64>;
            param last: usize;
            var used[(i, j) in &arcs]: bool;
            minimize sum(length[(i, j)] * used[i, j] for (i, j) in &arcs);
            subject to {
                flow[k in 0..=last]:
                    sum(used[i, j] for &(i, j) in &arcs if i == k) - sum(used[arc] for arc in &arcs if arc.1 == k)
                        == if k == 0 { 1 } else if k == last { -1 } else { 0 };
                short: sum(length[&(i, j)] * used[(i, j)] for (i, j) in arcs if j != last) <= 9;
            }
        }
    }
    let length = HashMap::from([((0, 1), 1.0), ((1, 2), 1.0), ((0, 2), 3.0)]);
    let plan = Path { arcs: vec![(0, 1), (1, 2), (0, 2)], length, last: 2 }.solve().unwrap();
    assert_eq!((plan.objective(), plan.used[(0, 1)], plan.used[(0, 2)]), (2.0, true, false));
}

#[test]
fn keys_may_be_text() {
    minlp! {
        model Stores {
            param cities: Vec<String>;
            param demand: HashMap<String, u32>;
            param cost: BTreeMap<&'static str, f64>;
            var stock[city: String in &cities]: u32 in demand[city]..;
            var moved[from: String in &cities, to: String in &cities if from != to]: u32 in 1..=2;
            var daily[city: String in demand.keys(), day in 0..2]: bool;
            expr bill[city: String in &cities] = cost[city.as_str()] * stock[city];
            minimize sum(bill[city] for city in &cities) + moved["Oslo", "Rome"] - moved["Rome", "Oslo"]
                - sum(daily[city, 1] for (city, _) in &demand);
        }
    }
    let cities = vec!["Oslo".to_string(), "Rome".to_string()];
    let demand = cities.iter().cloned().zip([3, 5]).collect();
    let plan = Stores { cities, demand, cost: [("Oslo", 2.0), ("Rome", 1.0)].into() }.solve().unwrap();
    assert_eq!((plan.stock["Oslo"], plan.stock[&"Rome".to_string()], plan.stock.get("Paris")), (3, 5, None));
    assert_eq!((plan.moved[("Rome", "Oslo")], plan.daily[("Oslo", 1)], plan.bill["Oslo"]), (2, true, 6.0));
    assert!(plan.to_string().contains("moved[Oslo, Rome]"));
}

#[test]
fn keys_may_be_borrowed_signed_or_the_users_own() {
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    enum Shift {
        Day,
        Night,
    }
    minlp! {
        model Keys<'a> {
            param names: &'a [&'a str];
            param letters: BTreeSet<char>;
            var by_name[name: &'a str in names]: usize in 0..=name.len();
            var by_text[name: &str in names]: bool;
            var by_offset[k: i32 in -1..=1]: i32 in k..=k;
            var by_letter[letter: char in &letters]: bool;
            var staff[shift: Shift in [Shift::Day, Shift::Night]]: u32 in 1..=3;
            maximize sum(by_name) + by_text["ab"] + by_offset[-1] + by_letter['q']
                + sum(match shift { Shift::Day => staff[shift], Shift::Night => -staff[shift] }
                    for shift in [Shift::Day, Shift::Night]);
        }
    }
    let plan = Keys { names: &["ab", "cde"], letters: ['p', 'q'].into() }.solve().unwrap();
    assert_eq!((plan.by_name["cde"], plan.by_text["ab"], plan.by_offset[-1]), (3, true, -1));
    assert_eq!((plan.by_letter['q'], plan.staff[Shift::Day], plan.staff[Shift::Night]), (true, 3, 1));
}

#[test]
fn a_set_is_any_iterator() {
    struct Site {
        cost: f64,
        needs: Vec<usize>,
    }
    minlp! {
        model Sites {
            param sites: Vec<Site>;
            let all = 0..sites.len();
            let dear: Vec<usize> = all.clone().filter(|&i| sites[i].cost > 1.5).collect();
            var open[i in all]: bool;
            minimize sum(site.cost * open[i] for (i, site) in sites.iter().enumerate());
            subject to {
                needs[i in all, j in &sites[i].needs]: open[i] <= open[j];
                sum(open[i] for i in &dear) >= 1;
                open[pair[0]] + open[pair[1]] <= 1 for pair in dear.windows(2);
            }
        }
    }
    let site = |cost, needs: &[usize]| Site { cost, needs: needs.to_vec() };
    let plan = Sites::new(vec![site(1.0, &[]), site(2.0, &[0]), site(4.0, &[])]).solve().unwrap();
    assert_eq!(plan.open.values().copied().collect::<Vec<_>>(), [true, true, false]);
}
