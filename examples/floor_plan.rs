//! A floor plan: rooms of given areas that do not overlap, in a small house with short walks.
//!
//! It prints its drawing: `cargo run --release --example floor_plan > plan.svg`.

use minlp::{Solution, SolveError, minlp};

/// The longest that a wall of the house can be, in metres.
const PLOT: f64 = 12.0;
const PIXELS_A_METRE: f64 = 60.0;
const COLOURS: [&str; 5] = ["#f6d7a7", "#f3b6a5", "#bcd9ea", "#c8e3c4", "#dccbe8"];

pub struct Room {
    name: &'static str,
    area: f64,
    least_side: f64,
}

minlp! {
    /// Each room has its centre at `(x, y)`.
    pub model FloorPlan {
        param rooms: Vec<Room>;
        /// Two rooms, and how much the walk between them matters.
        param walks: Vec<(usize, usize, f64)>;
        let n = rooms.len();

        var width: f64 in 0.0..=PLOT;
        var depth: f64 in 0.0..=PLOT;
        var x[i in 0..n]: f64 in 0.0..=PLOT;
        var y[i in 0..n]: f64 in 0.0..=PLOT;
        var w[i in 0..n]: f64 in rooms[i].least_side..=rooms[i].area / rooms[i].least_side;
        var d[i in 0..n]: f64 in rooms[i].least_side..=rooms[i].area / rooms[i].least_side;

        expr outer_walls = 2 * (width + depth);
        expr walking = sum(often * (abs(x[i] - x[j]) + abs(y[i] - y[j])) for (i, j, often) in &walks);

        minimize outer_walls + walking;

        subject to {
            roomy[i in 0..n]: w[i] >= rooms[i].area / d[i];
            west[i in 0..n]: x[i] - w[i] / 2 >= 0;
            east[i in 0..n]: x[i] + w[i] / 2 <= width;
            north[i in 0..n]: y[i] - d[i] / 2 >= 0;
            south[i in 0..n]: y[i] + d[i] / 2 <= depth;
            apart[i in 0..n, j in 0..i]:
                either { x[i] + w[i] / 2 <= x[j] - w[j] / 2 }
                or { x[j] + w[j] / 2 <= x[i] - w[i] / 2 }
                or { y[i] + d[i] / 2 <= y[j] - d[j] / 2 }
                or { y[j] + d[j] / 2 <= y[i] - d[i] / 2 };
            // A plan is as good as its mirror images, so one of them will do.
            facing_east: x[0] <= x[1];
            facing_south: y[0] <= y[1];
        }
    }
}

pub fn model() -> FloorPlan {
    let room = |name, area, least_side| Room { name, area, least_side };
    FloorPlan {
        rooms: vec![
            room("Living", 28.0, 4.0),
            room("Kitchen", 12.0, 2.5),
            room("Bedroom", 16.0, 3.0),
            room("Bath", 6.0, 2.0),
        ],
        walks: vec![(0, 1, 0.5), (0, 2, 0.2), (2, 3, 0.4), (1, 3, 0.1)],
    }
}

pub fn draw(house: &FloorPlan, plan: &Solution<FloorPlan>) -> String {
    let pixels = |metres: f64| (PIXELS_A_METRE * metres).round();
    let (width, depth) = (pixels(plan.width), pixels(plan.depth));
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="-20 -20 {} {}" "#,
            width + 40.0,
            depth + 40.0
        ),
        r##"font-family="sans-serif" font-size="16" text-anchor="middle" style="background: #fff">"##.into(),
        format!(r##"<rect width="{width}" height="{depth}" fill="#eee" stroke="#333" stroke-width="3"/>"##),
    ];
    for (i, (room, colour)) in house.rooms.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let (x, y, w, d) = (plan.x[i], plan.y[i], plan.w[i], plan.d[i]);
        let [left, top, wide, deep, x, y] = [x - w / 2.0, y - d / 2.0, w, d, x, y].map(pixels);
        lines.extend([
            format!(r##"<rect x="{left}" y="{top}" width="{wide}" height="{deep}" fill="{colour}" stroke="#333" stroke-width="3"/>"##),
            format!(r#"<text x="{x}" y="{y}" font-weight="bold">{}</text>"#, room.name),
            format!(r#"<text x="{x}" y="{y}" dy="20">{w:.1} × {d:.1} m</text>"#),
        ]);
    }
    lines.join("\n") + "\n</svg>"
}

fn main() -> Result<(), SolveError> {
    let house = model();
    let plan = house.solve()?;
    eprintln!("{} plan, {:.1} m by {:.1} m", plan.status(), plan.width, plan.depth);
    println!("{}", draw(&house, &plan));
    Ok(())
}
