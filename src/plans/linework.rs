//! Figures in metres, with loose lines joined where they meet.

use std::collections::HashMap;

use super::drawing::{Figure, Paint};
use crate::geometry::{Point, Polygon, SiteM, nearest_on_segment};

pub type Path = Vec<Point<SiteM>>;

/// Ends nearer than this meet.
const MEET_M: f64 = 0.02;
/// Corners are dropped as long as the line moves less than this.
const THIN_M: f64 = 0.005;
/// A wider stroke is a wall of that thickness.
const WIDEST_PEN_M: f64 = 0.101;

#[derive(Default)]
pub struct Linework {
    /// The rings of each; one inside another is a hole.
    pub areas: Vec<Vec<Polygon<SiteM>>>,
    pub lines: Vec<Path>,
    /// Lines that have a width of their own. A closed one ends where it began.
    pub wide_lines: Vec<(Path, f64)>,
}

impl Linework {
    /// Of figures in metres. With `keep_widths`, a line that has a width is neither joined nor filled.
    pub fn of<'a>(figures: impl Iterator<Item = &'a Figure>, keep_widths: bool) -> Self {
        let (mut linework, mut loose) = (Self::default(), Vec::new());
        for figure in figures {
            let paths = figure.paths.iter().map(|path| {
                let ring_end = path.first().filter(|_| figure.closed);
                thinned(path.iter().chain(ring_end).copied().collect())
            });
            let paths = paths.filter(|path| path.len() > 1);
            let width = figure.width;
            if keep_widths
                && width
                    > if figure.paint == Paint::Pen {
                        WIDEST_PEN_M
                    } else {
                        MEET_M
                    }
            {
                linework.wide_lines.extend(paths.map(|path| (path, width)));
            } else if figure.closed {
                let (rings, flat): (Vec<Path>, _) = paths.partition(|path| path.len() > 3);
                linework.lines.extend(flat);
                linework.add_area(rings);
            } else {
                loose.extend(paths);
            }
        }
        linework.join(loose);
        linework
    }

    /// Each ring ends where it began.
    fn add_area(&mut self, rings: Vec<Path>) {
        let ring = |path: &Path| path[1..].iter().copied().collect();
        self.areas
            .extend((!rings.is_empty()).then(|| rings.iter().map(ring).collect()));
    }

    /// Walks from line to line, and cuts off a ring whenever the walk comes back on itself.
    fn join(&mut self, loose: Vec<Path>) {
        let mut network = Network::of(loose);
        for start in 0..network.links.len() {
            while !network.links[start].is_empty() {
                let mut walk = Walk::from(start);
                for _each_way in 0..2 {
                    while let Some((path, reached)) = network.leave(walk.head()) {
                        match walk.go(path, reached).map(thinned) {
                            Some(ring) if ring.len() > 3 => self.add_area(vec![ring]),
                            flat => self.lines.extend(flat.filter(|line| line.len() > 1)),
                        }
                    }
                    walk.turn_round();
                }
                self.lines
                    .extend((walk.path.len() > 1).then(|| thinned(walk.path)));
            }
        }
    }
}

struct Network {
    paths: Vec<Path>,
    /// For each junction, its paths: the index, whether it starts here, and its other junction.
    links: Vec<Vec<(usize, bool, usize)>>,
}

impl Network {
    fn of(paths: Vec<Path>) -> Self {
        let mut junctions: HashMap<[i64; 2], Vec<(Point<SiteM>, usize)>> = HashMap::new();
        let mut links: Vec<Vec<_>> = Vec::new();
        let mut drawn = std::collections::HashSet::new();
        for (index, path) in paths.iter().enumerate() {
            // Lines that are shorter than the tolerance must not shrink to one junction.
            let length: f64 = path
                .windows(2)
                .map(|pair| pair[0].distance_to(pair[1]))
                .sum();
            let [from, to] = [path[0], path[path.len() - 1]].map(|end| {
                let [x, y] = (end / MEET_M).floor().to_array().map(|cell| cell as i64);
                let cells = (0..9).filter_map(|k| junctions.get(&[x + k % 3 - 1, y + k / 3 - 1]));
                let near = cells
                    .flatten()
                    .map(|(at, junction)| (at.distance_to(end), *junction));
                let nearest = near.min_by(|a, b| a.0.total_cmp(&b.0));
                let met = nearest.filter(|(distance, _)| *distance <= MEET_M.min(length / 3.0));
                met.map(|(_, junction)| junction).unwrap_or_else(|| {
                    junctions
                        .entry([x, y])
                        .or_default()
                        .push((end, links.len()));
                    links.push(Vec::new());
                    links.len() - 1
                })
            });
            // Drawings often hold a straight line twice.
            if path.len() > 2 || drawn.insert([from.min(to), from.max(to)]) {
                links[from].push((index, true, to));
                links[to].push((index, false, from));
            }
        }
        Self { paths, links }
    }

    /// Takes a path that has not been walked, with the junction at its end.
    fn leave(&mut self, junction: usize) -> Option<(Path, usize)> {
        while let Some((index, starts_here, other)) = self.links[junction].pop() {
            let mut path = std::mem::take(&mut self.paths[index]);
            if !starts_here {
                path.reverse();
            }
            if !path.is_empty() {
                return Some((path, other));
            }
        }
        None
    }
}

struct Walk {
    path: Path,
    junctions: Vec<usize>,
    /// How long `path` was at each of `junctions`.
    lengths: HashMap<usize, usize>,
}

impl Walk {
    fn from(start: usize) -> Self {
        Self {
            path: Vec::new(),
            junctions: vec![start],
            lengths: HashMap::from([(start, 1)]),
        }
    }

    fn head(&self) -> usize {
        self.junctions[self.junctions.len() - 1]
    }

    /// Returns the ring, if this closes one.
    fn go(&mut self, path: Path, reached: usize) -> Option<Path> {
        self.path
            .extend(&path[usize::from(!self.path.is_empty())..]);
        let Some(&length) = self.lengths.get(&reached) else {
            self.junctions.push(reached);
            self.lengths.insert(reached, self.path.len());
            return None;
        };
        while let Some(passed) = self.junctions.pop_if(|junction| *junction != reached) {
            self.lengths.remove(&passed);
        }
        let ring = self.path[length - 1..].to_vec();
        self.path.truncate(length);
        Some(ring)
    }

    fn turn_round(&mut self) {
        self.path.reverse();
        self.junctions.reverse();
        let whole = self.path.len().max(1);
        self.lengths
            .values_mut()
            .for_each(|length| *length = whole + 1 - *length);
    }
}

/// Douglas and Peucker's rule, in stretches, as its worst case is quadratic.
///
/// imageproc's measures to the endless line, and so would cut off a wall that is drawn out and back.
fn thinned(mut path: Path) -> Path {
    const STRETCH: usize = 512;
    path.dedup();
    let Some(last) = path.len().checked_sub(1).filter(|&last| last > 1) else {
        return path;
    };
    let starts = (0..last).step_by(STRETCH).rev();
    let mut spans: Vec<_> = starts
        .map(|from| (from, last.min(from + STRETCH)))
        .collect();
    let mut kept = vec![path[0]];
    while let Some((from, to)) = spans.pop() {
        let off = |k: usize| {
            (nearest_on_segment(path[k], path[from], path[to]) - path[k]).square_length()
        };
        match (from + 1..to)
            .map(|k| (off(k), k))
            .max_by(|a, b| a.0.total_cmp(&b.0))
        {
            Some((off, farthest)) if off > THIN_M * THIN_M => {
                spans.extend([(farthest, to), (from, farthest)])
            }
            _ => kept.push(path[to]),
        }
    }
    kept.dedup();
    kept
}
