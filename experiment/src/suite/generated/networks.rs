//! Generators for the domains on graphs.

use super::Problem;

/// Vans with two places each carry parcels along roads of different lengths.
pub(super) fn courier(problem: &mut Problem, [towns, vans, parcels]: [usize; 3]) {
    problem.has_costs = true;
    problem.objects("town", 0..towns);
    problem.objects("van", 0..vans);
    problem.objects("parcel", 0..parcels);
    problem.objects("load", 0..3);
    for (a, b) in connected_graph(problem, towns, towns / 2) {
        let length = 1 + problem.below(4);
        for (from, to) in [(a, b), (b, a)] {
            problem.init(format!("road town{from} town{to}"));
            problem.init(format!("= (length town{from} town{to}) {length}"));
        }
    }
    problem.init("one-more load0 load1");
    problem.init("one-more load1 load2");
    problem.init("= (total-cost) 0");
    for van in 0..vans {
        let town = problem.below(towns);
        problem.init(format!("parked van{van} town{town}"));
        problem.init(format!("loaded van{van} load0"));
    }
    for parcel in 0..parcels {
        let ends = problem.sample(0..towns, 2);
        problem.init(format!("waits parcel{parcel} town{}", ends[0]));
        problem.goal(format!("waits parcel{parcel} town{}", ends[1]));
    }
}

/// A car must stamp its card at each checkpoint. Each can of fuel fills the tank once, and the
/// cans lie along one random tour, a little closer together than that tour needs.
pub(super) fn rally(problem: &mut Problem, [places, checkpoints, range]: [usize; 3]) {
    problem.objects("place", 0..places);
    problem.objects("level", 0..=range);
    let mut neighbours = vec![Vec::new(); places];
    for (a, b) in connected_graph(problem, places, places) {
        for (from, to) in [(a, b), (b, a)] {
            problem.init(format!("track place{from} place{to}"));
            neighbours[from].push(to);
        }
    }
    (0..range).for_each(|level| problem.init(format!("one-less level{} level{level}", level + 1)));
    problem.init(format!("full level{range}"));
    problem.init(format!("fuel level{range}"));
    problem.init("car-at place0");
    let (mut tour, mut cans, mut fuel) = (vec![0], Vec::new(), range);
    // The tour never returns to a place, so no can is needed twice.
    while let Some(&here) = tour.last() {
        let fresh: Vec<usize> =
            neighbours[here].iter().copied().filter(|to| !tour.contains(to)).collect();
        let onward =
            |place: &usize| neighbours[*place].iter().filter(|to| !tour.contains(to)).count();
        let Some(next) = fresh.into_iter().min_by_key(|to| (onward(to) == 0, onward(to))) else {
            break;
        };
        if fuel <= 1 {
            cans.push(here);
            fuel = range;
        }
        fuel -= 1;
        tour.push(next);
    }
    cans.iter().for_each(|place| problem.init(format!("can-at place{place}")));
    for place in problem.sample(tour[1..].iter().copied(), checkpoints) {
        problem.init(format!("checkpoint place{place}"));
        problem.goal(format!("stamped place{place}"));
    }
}

/// Gems must be carried out of a tree of rooms, with one hand for gems and keys alike. A room's
/// parent and its key lie in rooms with lower numbers, so the rooms can be opened in order.
pub(super) fn vault(problem: &mut Problem, [rooms, locks, gems]: [usize; 3]) {
    problem.objects("room", 0..rooms);
    problem.objects("key", 0..locks);
    problem.objects("gem", 0..gems);
    let locked = problem.sample(2..rooms, locks);
    for room in 0..rooms {
        if room > 0 {
            let parent = room - 1 - problem.below(room.min(4));
            problem.init(format!("passage room{parent} room{room}"));
            problem.init(format!("passage room{room} room{parent}"));
        }
        if let Some(key) = locked.iter().position(|&locked| locked == room) {
            let hiding_place = problem.below(room);
            problem.init(format!("fits key{key} room{room}"));
            problem.init(format!("lies key{key} room{hiding_place}"));
        } else {
            problem.init(format!("open room{room}"));
        }
    }
    for (gem, room) in problem.sample(rooms / 2..rooms, gems).into_iter().enumerate() {
        problem.init(format!("lies gem{gem} room{room}"));
        problem.goal(format!("lies gem{gem} room0"));
    }
    problem.init("in room0");
    problem.init("empty-handed");
}

/// Each part passes through its steps on machines that hold one part and one tool. Each step
/// blunts its tool, and every tool fits some machine.
pub(super) fn workshop(problem: &mut Problem, [parts, machines, steps]: [usize; 3]) {
    let tools = machines + 2;
    problem.objects("part", 0..parts);
    problem.objects("machine", 0..machines);
    problem.objects("tool", 0..tools);
    problem.objects("stage", 0..=steps);
    for machine in 0..machines {
        problem.init(format!("vacant machine{machine}"));
        problem.init(format!("bare machine{machine}"));
    }
    for tool in 0..tools {
        problem.init(format!("racked tool{tool}"));
        problem.init(format!("sharp tool{tool}"));
        let count = 1 + problem.below(2);
        for machine in problem.sample(0..machines, count) {
            problem.init(format!("fits tool{tool} machine{machine}"));
        }
    }
    for part in 0..parts {
        for step in 0..steps {
            let tool = problem.below(tools);
            problem.init(format!("step part{part} stage{step} tool{tool} stage{}", step + 1));
        }
        problem.init(format!("reached part{part} stage0"));
        problem.init(format!("shelved part{part}"));
        problem.goal(format!("reached part{part} stage{steps}"));
        problem.goal(format!("shelved part{part}"));
    }
}

/// A ring with up to `chords` more edges, each between nodes that are near on the ring.
fn connected_graph(problem: &mut Problem, nodes: usize, chords: usize) -> Vec<(usize, usize)> {
    let mut edges: Vec<_> = (0..nodes).map(|node| (node, (node + 1) % nodes)).collect();
    for _ in 0..chords {
        let a = problem.below(nodes);
        let b = (a + 2 + problem.below(nodes / 3)) % nodes;
        if !edges.contains(&(a, b)) && !edges.contains(&(b, a)) {
            edges.push((a, b));
        }
    }
    edges
}
