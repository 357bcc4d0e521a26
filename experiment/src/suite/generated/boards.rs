//! Generators for the domains on grids.

use super::Problem;

const HEADINGS: usize = 4;

/// Cells are numbered row by row. Headings run clockwise from north.
struct Board {
    width: usize,
    is_free: Vec<bool>,
}

/// A sliding puzzle, shuffled by `moves` moves.
pub(super) fn tiles(problem: &mut Problem, [width, height, moves]: [usize; 3]) {
    let board = Board::new(problem, width, height, 0);
    let count = width * height - 1;
    problem.objects("tile", 0..count);
    board.declare(problem, |from, _, to| format!("beside cell{from} cell{to}"));
    let mut tile_on: Vec<usize> = (0..=count).collect();
    let (mut gap, mut previous) = (count, count);
    for _ in 0..moves {
        let next =
            problem.pick(&Vec::from_iter(board.around(gap).filter(|&cell| cell != previous)));
        tile_on.swap(gap, next);
        (gap, previous) = (next, gap);
    }
    problem.init(format!("gap cell{gap}"));
    for (cell, tile) in tile_on.into_iter().enumerate().filter(|&(cell, _)| cell != gap) {
        problem.init(format!("on tile{tile} cell{cell}"));
    }
    (0..count).for_each(|tile| problem.goal(format!("on tile{tile} cell{tile}")));
}

/// Each switch toggles its lamp and those beside it. Pressing the same switches again darkens all.
pub(super) fn lamps(problem: &mut Problem, [width, height, presses]: [usize; 3]) {
    let board = Board::new(problem, width, height, 0);
    board.declare(problem, |from, _, to| format!("wired cell{from} cell{to}"));
    let pressed = problem.sample(board.cells(), presses);
    for cell in board.cells() {
        let toggles =
            board.around(cell).chain([cell]).filter(|near| pressed.contains(near)).count();
        problem.init(format!("wired cell{cell} cell{cell}"));
        problem.init(format!("{} cell{cell}", if toggles % 2 == 1 { "lit" } else { "dark" }));
        problem.goal(format!("dark cell{cell}"));
    }
}

/// A mower that must turn to change direction mows every cell around some trees.
pub(super) fn mower(problem: &mut Problem, [width, height, trees]: [usize; 3]) {
    let board = Board::new(problem, width, height, trees);
    board.declare_with_headings(problem);
    for heading in 0..HEADINGS {
        problem.init(format!("clockwise heading{heading} heading{}", (heading + 1) % HEADINGS));
    }
    let start = problem.pick(&Vec::from_iter(board.cells()));
    problem.init(format!("mower-at cell{start}"));
    problem.init(format!("mown cell{start}"));
    problem.init("facing heading0");
    board.cells().for_each(|cell| problem.goal(format!("mown cell{cell}")));
}

/// A porter pushes crates onto marks. A random walk first pulls them off the marks, and the task
/// starts where they were farthest away.
pub(super) fn crates(problem: &mut Problem, [width, height, count]: [usize; 3]) {
    let board = Board::new(problem, width, height, width * height / 6);
    board.declare_with_headings(problem);
    let mut marks = problem.sample(board.cells(), count + 1);
    let (mut porter, mut crates) = (marks.swap_remove(count), marks.clone());
    marks.iter().for_each(|mark| problem.goal(format!("crate-at cell{mark}")));
    let mut farthest = (0, porter, crates.clone());
    for _ in 0..count * 300 {
        let heading = problem.below(HEADINGS);
        let Some(next) = board.step(porter, heading).filter(|next| !crates.contains(next)) else {
            continue;
        };
        let behind = board.step(porter, (heading + 2) % HEADINGS);
        let pulled = crates.iter().position(|&cell| Some(cell) == behind);
        let left = std::mem::replace(&mut porter, next);
        let Some(pulled) = pulled else { continue };
        crates[pulled] = left;
        let to_mark = |&cell: &usize| marks.iter().map(|&mark| board.distance(cell, mark)).min();
        farthest = farthest.max((crates.iter().filter_map(to_mark).sum(), porter, crates.clone()));
    }
    let (_, porter, crates) = farthest;
    problem.init(format!("porter-at cell{porter}"));
    for cell in board.cells() {
        problem.init(format!(
            "{} cell{cell}",
            if crates.contains(&cell) { "crate-at" } else { "clear" }
        ));
    }
}

impl Board {
    /// A board with up to `obstacles` blocked cells, whose free cells are connected.
    fn new(problem: &mut Problem, width: usize, height: usize, obstacles: usize) -> Self {
        let mut board = Self { width, is_free: vec![true; width * height] };
        for cell in problem.sample(0..width * height, obstacles) {
            board.is_free[cell] = false;
            board.is_free[cell] = !board.is_connected();
        }
        board
    }

    fn cells(&self) -> impl Iterator<Item = usize> {
        (0..self.is_free.len()).filter(|&cell| self.is_free[cell])
    }

    fn step(&self, cell: usize, heading: usize) -> Option<usize> {
        let column = cell % self.width;
        let next = match heading {
            0 => cell.checked_sub(self.width)?,
            1 => (column + 1 < self.width).then_some(cell + 1)?,
            2 => cell + self.width,
            _ => cell.checked_sub(1).filter(|_| column > 0)?,
        };
        self.is_free.get(next)?.then_some(next)
    }

    fn distance(&self, a: usize, b: usize) -> usize {
        (a / self.width).abs_diff(b / self.width) + (a % self.width).abs_diff(b % self.width)
    }

    fn around(&self, cell: usize) -> impl Iterator<Item = usize> {
        (0..HEADINGS).filter_map(move |heading| self.step(cell, heading))
    }

    fn is_connected(&self) -> bool {
        let (mut reached, mut next) = (Vec::from_iter(self.cells().take(1)), 0);
        while let Some(&cell) = reached.get(next) {
            let new: Vec<usize> =
                self.around(cell).filter(|near| !reached.contains(near)).collect();
            reached.extend(new);
            next += 1;
        }
        reached.len() == self.cells().count()
    }

    /// Declares the cells, and an atom for each step from one to the next.
    fn declare(&self, problem: &mut Problem, atom: impl Fn(usize, usize, usize) -> String) {
        problem.objects("cell", self.cells());
        for (from, heading) in self.cells().flat_map(|cell| (0..HEADINGS).map(move |to| (cell, to)))
        {
            if let Some(to) = self.step(from, heading) {
                problem.init(atom(from, heading, to));
            }
        }
    }

    fn declare_with_headings(&self, problem: &mut Problem) {
        self.declare(problem, |from, heading, to| {
            format!("ahead cell{from} heading{heading} cell{to}")
        });
        problem.objects("heading", 0..HEADINGS);
    }
}
