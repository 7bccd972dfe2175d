//! The application examples give answers that hold when checked by plain code.

use minlp::{Options, Status};

#[expect(dead_code)]
#[path = "../examples/floor_plan.rs"]
mod floor_plan;
#[expect(dead_code)]
#[path = "../examples/heat_pump.rs"]
mod heat_pump;
#[path = "../benches/control_loop/inverter.rs"]
mod inverter;
#[expect(dead_code)]
#[path = "../examples/nurse_roster.rs"]
mod nurse_roster;
#[expect(dead_code)]
#[path = "../examples/suspension.rs"]
mod suspension;
#[expect(dead_code)]
#[path = "../examples/unit_commitment.rs"]
mod unit_commitment;
#[expect(dead_code)]
#[path = "../examples/water_network.rs"]
mod water_network;

#[test]
fn warm_control_steps_match_cold_ones_and_keep_the_house_warm() {
    let mut state = heat_pump::model();
    let mut plan = state.solve().unwrap();
    for _ in 0..4 {
        state = heat_pump::advance(&state, &plan);
        plan = state.solve_from(&plan, &Options::default()).unwrap();
        assert_eq!(plan.status(), Status::Optimal);
        assert!((plan.objective() / state.solve().unwrap().objective() - 1.0).abs() < 2e-4);
        assert!(plan.power.iter().all(|(t, &power)| if plan.on[*t] { power >= 3.0 } else { power == 0.0 }));
    }
    assert!((state.measured - 21.0).abs() < 1.0, "{}", state.measured);
}

#[test]
fn warm_control_steps_take_a_fifth_of_the_work() {
    let mut state = heat_pump::model();
    let (mut plan, mut warm, mut cold) = (state.solve().unwrap(), 0, 0);
    for _ in 0..24 {
        state = heat_pump::advance(&state, &plan);
        plan = state.solve_from(&plan, &Options::default()).unwrap();
        (warm, cold) = (warm + plan.statistics().work, cold + state.solve().unwrap().statistics().work);
    }
    assert!(5 * warm < cold, "{warm} against {cold}");
}

#[test]
fn an_inverter_keeps_its_optimum_through_faults_and_takes_a_fifth_of_the_work() {
    let mut state = inverter::Inverter::default();
    let (mut plan, mut warm, mut cold) = (state.solve().unwrap(), Vec::new(), Vec::new());
    for step in 0..64 {
        state = inverter::advance(&state, &plan);
        // So near their limits, the currents rule levels out, which no earlier proof has seen.
        if step >= 50 && step % 2 == 0 {
            state.measured = [1.99 * f64::from(step % 4 - 1), 2.0 - 0.1 * f64::from(step - 50)];
        }
        plan = state.solve_from(&plan, &Options::default()).unwrap();
        let fresh = state.solve().unwrap();
        assert_eq!(plan.status(), Status::Optimal);
        assert!((plan.objective() / fresh.objective() - 1.0).abs() < 2e-4, "at step {step}");
        if step < 50 {
            warm.push(plan.statistics().work);
            cold.push(fresh.statistics().work);
        }
    }
    let [warm, cold] = [warm, cold].map(|mut work| *work.select_nth_unstable(25).1);
    assert!(5 * warm < cold, "{warm} against {cold}");
}

#[test]
fn the_schedule_meets_the_demand_however_its_file_was_saved() {
    let saved_on_windows =
        format!("\u{feff}{}", include_str!("../examples/unit_commitment.json").replace('\n', "\r\n"));
    let grid = unit_commitment::parse(&saved_on_windows).unwrap();
    assert_eq!(grid.compile().unwrap().to_string(), unit_commitment::model().compile().unwrap().to_string());
    let plan = grid.solve().unwrap();
    assert_eq!(plan.status(), Status::Optimal);
    for (t, demand) in grid.demand.iter().enumerate() {
        let running = (0..grid.units.len()).filter(|&u| plan.on[(u, t)]);
        assert!((running.map(|u| plan.output[(u, t)]).sum::<f64>() - demand).abs() < 1e-5);
    }
    assert!((plan.cost.values().sum::<f64>() - plan.objective()).abs() < 1e-5);
}

#[test]
fn no_rooms_overlap_and_each_is_drawn() {
    let house = floor_plan::model();
    let plan = house.solve().unwrap();
    assert_eq!(plan.status(), Status::Optimal);
    for (i, j) in (0..house.rooms.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let across = (plan.x[i] - plan.x[j]).abs() - (plan.w[i] + plan.w[j]) / 2.0;
        let along = (plan.y[i] - plan.y[j]).abs() - (plan.d[i] + plan.d[j]) / 2.0;
        assert!(across.max(along) >= -1e-6, "{plan}");
    }
    assert_eq!(floor_plan::draw(&house, &plan).matches("<rect").count(), 1 + house.rooms.len());
}

#[test]
fn the_suspension_beats_a_grid_search_and_claims_no_proof() {
    let trailer = suspension::model();
    let design = trailer.solve().unwrap();
    assert_eq!(design.status(), Status::Feasible);
    assert!(design.why_no_bound().unwrap().contains("shake"), "{design}");
    for (leaves, rate) in
        (2..=8).flat_map(|leaves| trailer.leaf_rates.iter().map(move |rate| (f64::from(leaves), rate)))
    {
        let stiffness = leaves * rate;
        let allowed = |damping: &f64| {
            0.22 * stiffness >= 9.81 * trailer.mass && *damping >= 0.4 * (stiffness * trailer.mass).sqrt()
        };
        for damping in (4..=80).map(|step| 50.0 * f64::from(step)).filter(allowed) {
            let price = 9.0 * leaves + 0.002 * stiffness + 0.01 * damping;
            assert!(
                design.objective()
                    <= 60.0 * suspension::shake(stiffness, damping, trailer.mass) + price + 1e-6
            );
        }
    }
}

#[test]
fn the_roster_keeps_every_rule_with_the_one_agency_shift_that_the_contracts_leave() {
    use nurse_roster::{SHIFTS, Shift};

    let ward = nurse_roster::model();
    let plan = ward.solve().unwrap();
    // The ward needs 28 shifts and the contracts allow 27.
    assert_eq!((plan.status(), plan.objectives()), (Status::Optimal, &[1.0, 0.0][..]));
    for (n, nurse) in ward.nurses.iter().enumerate() {
        let shifts = |d: usize| SHIFTS.into_iter().filter(|&s| plan.works[(n, d, s)]).count() as u32;
        assert_eq!((0..7).map(shifts).sum::<u32>(), nurse.most_shifts);
        assert!((0..7).all(|d| shifts(d) <= u32::from(!nurse.days_off.contains(&d))));
        assert!(!(1..7).any(|d| plan.works[(n, d - 1, Shift::Night)] && plan.works[(n, d, Shift::Early)]));
    }
}

#[test]
fn the_pipes_are_the_cheapest_of_all_that_keep_up_the_pressure() {
    let network = water_network::model();
    let cost_if_enough = |code: usize| {
        let size = |p: usize| &network.sizes[code >> (2 * p) & 3];
        let loss = |p: usize, flow: f64| {
            water_network::FRICTION * network.pipes[p].metres / size(p).bore.powi(5) * flow * flow.abs()
        };
        // The heads at nodes 2 and 3, and at node 4 by each way round the loop, for a flow from node 1 to node 2.
        let heads = |flow: f64| {
            let first = 60.0 - loss(0, 0.09);
            let (second, third) = (first - loss(1, flow), first - loss(2, 0.07 - flow));
            [second, third, second - loss(3, flow - 0.025), third - loss(4, 0.055 - flow)]
        };
        let (flow, _) = (0..60).fold((0.0, 0.07), |(low, high), _| {
            let middle = (low + high) / 2.0;
            if heads(middle)[2] > heads(middle)[3] { (middle, high) } else { (low, middle) }
        });
        let cost = (0..5).map(|p| network.pipes[p].metres * size(p).price_a_metre).sum::<f64>();
        heads(flow).iter().all(|&head| head >= 30.0).then_some(cost)
    };
    let plan = network.solve().unwrap();
    let cheapest = (0..1024).filter_map(cost_if_enough).fold(f64::INFINITY, f64::min);
    assert_eq!((plan.status(), plan.objective()), (Status::Optimal, cheapest));
}
