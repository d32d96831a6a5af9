//! From a plan's figures, in metres, to its doors and to what stands in people's way.

use std::collections::HashSet;

use super::doors::{self, Door, is_on_symbol};
use super::drawing::{Figure, Paint, Spot};
use super::layers::Part;
use super::segments::{Segments, length_of};
use super::swings::{self, Swing};
use super::symbols;
use crate::geometry::nearest_on_segment;

/// Of the leaves on a layer of doors; and on another, where a smaller one is a window's or a cupboard's.
const LEAVES_M: [std::ops::Range<f64>; 2] = [0.3..2.0, 0.58..1.35];
/// The index of the layer of what the scene adds.
const NO_LAYER: usize = usize::MAX;
/// A line this near to a place that the user gives is the one that is meant.
const MARK_M: f64 = 0.15;
/// The largest that is taken for one window.
const WINDOW_M: [f64; 2] = [8.0, 0.8];

/// A figure with what it is, and the index of its layer.
#[derive(Clone, Debug)]
pub struct Drawn {
    pub figure: Figure,
    pub part: Part,
    pub layer: usize,
    /// It counts only as part of a swing: it is dashed, or on a pen that draws much else too.
    pub is_only_swings: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Building {
    /// Walls, columns, windows and furniture, without the lines of doors.
    pub solids: Vec<Drawn>,
    pub doors: Vec<Door>,
    /// The openings that might have been doors, but are shut as windows. Some are here twice.
    pub assumed_windows: Vec<Spot>,
}

fn is_named_door(it: &Drawn) -> bool {
    it.part == Part::Doors && !it.is_only_swings
}

/// `it` is the figure that has the swing.
fn may_open(swing: &Swing, it: &Drawn) -> bool {
    let [fits_door, fits_other] = LEAVES_M.map(|leaves| leaves.contains(&swing.radius));
    match it.part {
        _ if is_named_door(it) => fits_door,
        Part::Walls => fits_other && swing.is_possible(),
        part => fits_door && (swing.is_possible() || fits_other && part == Part::Openings),
    }
}

impl Building {
    pub fn of(drawn: Vec<Drawn>) -> Self {
        let (drawn, others): (Vec<_>, Vec<_>) = drawn
            .into_iter()
            .partition(|it| !matches!(it.part, Part::Columns | Part::Furniture));
        let mut swings = swings::find(&drawn.iter().map(|it| &it.figure).collect::<Vec<_>>());
        swings.retain(|swing| may_open(swing, &drawn[swing.figure]));
        if swings.is_empty() && drawn.iter().all(|it| it.part == Part::Walls) {
            return Self {
                solids: drawn
                    .into_iter()
                    .chain(others)
                    .filter(|it| !it.is_only_swings)
                    .collect(),
                ..Self::default()
            };
        }
        let standing = |swings: &[Swing]| {
            let mut solids = without_symbols(&drawn, swings);
            solids.extend(others.iter().cloned());
            solids.retain(|it| !it.is_only_swings);
            let walls = Segments::of(
                solids
                    .iter()
                    .filter(|it| it.part != Part::Furniture)
                    .map(|it| &it.figure),
            );
            (solids, walls)
        };
        let (mut solids, mut walls) = standing(&swings);
        let mut leaves = doors::leaves(&swings, &walls);
        let is_sure = |swing: &Swing| {
            is_named_door(&drawn[swing.figure])
                || drawn[swing.figure].part == Part::Openings && !swing.is_chord
        };
        leaves.retain(|leaf| {
            is_sure(&leaf.swing)
                || leaf.is_hung
                    && (leaf.swing.is_unmistakable()
                        || doors::is_in_line([leaf.swing.hinge, leaf.shut], &walls))
        });
        if leaves.len() < swings.len() {
            (solids, walls) = standing(&leaves.iter().map(|leaf| leaf.swing).collect::<Vec<_>>());
        }
        let mut building = Self {
            solids,
            ..Self::default()
        };
        let all_lines = Segments::of(drawn.iter().map(|it| &it.figure));
        for (door, leaf) in doors::of_leaves(&leaves, &walls) {
            let it = &drawn[leaf.swing.figure];
            let is_window = it.part == Part::Windows
                || !is_named_door(it) && doors::is_glazed(door.line, &all_lines);
            match is_window || !is_named_door(it) && door.width_m() < LEAVES_M[1].start {
                true if it.part == Part::Windows => building.add_pane(door.line, it.layer),
                true => {
                    building.add_pane(door.line, it.layer);
                    building.assumed_windows.push(door.middle());
                }
                false => building.doors.push(door),
            }
        }
        let swinging = leaves.iter().map(|leaf| leaf.swing.figure).collect();
        building.add_unswung(&drawn, &swinging, &walls);
        building.doors = doors::distinct(std::mem::take(&mut building.doors));
        building.glaze_windows();
        building
    }

    /// What is drawn as a door but has no swing. `swinging` are the indices of those that have.
    fn add_unswung(&mut self, drawn: &[Drawn], swinging: &HashSet<usize>, walls: &Segments) {
        let (indices, figures): (Vec<_>, Vec<_>) = (0..)
            .zip(drawn)
            .filter(|(_, it)| is_named_door(it))
            .map(|(index, it)| (index, &it.figure))
            .unzip();
        let sliding = symbols::among(&figures).into_iter().filter(|symbol| {
            !symbol
                .figures
                .iter()
                .any(|&member| swinging.contains(&indices[member]))
        });
        self.doors
            .extend(sliding.filter_map(|symbol| doors::of_symbol(&symbol, walls)));
        self.sort_openings(&Segments::of(figures));
    }

    fn add_pane(&mut self, line: [Spot; 2], layer: usize) {
        self.solids.push(Drawn {
            figure: Figure::line(line.to_vec(), false),
            part: Part::Windows,
            layer,
            is_only_swings: false,
        });
    }

    /// What the user says that the drawing does not: lines that are no walls, and doors and windows that were not found.
    pub fn correct(&mut self, no_walls_at: &[Spot], doors: &[[Spot; 2]], windows: &[[Spot; 2]]) {
        let is_marked = |[from, to]: [Spot; 2]| {
            no_walls_at
                .iter()
                .any(|&at| nearest_on_segment(at, from, to).distance_to(at) < MARK_M)
        };
        let marked: Vec<_> = self
            .solids
            .extract_if(.., |it| {
                !no_walls_at.is_empty() && it.figure.segments().any(is_marked)
            })
            .collect();
        for it in marked.iter().filter(|it| it.figure.paint != Paint::Fill) {
            let rest = it.figure.segments().filter(|&line| !is_marked(line));
            self.solids.extend(rest.map(|line| Drawn {
                figure: Figure {
                    paths: vec![line.to_vec()],
                    closed: false,
                    ..it.figure
                },
                ..*it
            }));
        }
        let panes = Segments::new(windows.iter().copied());
        self.doors
            .retain(|door| !panes.touch(door.middle(), 2.0 * MARK_M));
        windows
            .iter()
            .for_each(|&line| self.add_pane(line, NO_LAYER));
        if !doors.is_empty() {
            let walls = Segments::of(self.solids.iter().map(|it| &it.figure));
            let cut = |&line| Door {
                through_m: Door::in_wall(line, &walls)
                    .through_m
                    .or(Some([-MARK_M, MARK_M])),
                line,
            };
            self.doors.extend(doors.iter().map(cut));
        }
    }

    /// What spans its gap is a window. A panel that does not is a sliding door, drawn ajar.
    fn sort_openings(&mut self, of_doors: &Segments) {
        let openings: Vec<_> = self
            .solids
            .extract_if(.., |it| it.part == Part::Openings)
            .collect();
        if openings.is_empty() {
            return;
        }
        let (walls, doors) = (
            Segments::of(self.solids.iter().map(|it| &it.figure)),
            Segments::new(self.doors.iter().map(|door| door.line)),
        );
        for symbol in symbols::among(&openings.iter().map(|it| &it.figure).collect::<Vec<_>>()) {
            let is_slim = symbol.depth_m < WINDOW_M[1] && symbol.length_m() > 0.5;
            let is_panel = is_slim
                && symbol.length_m() < 2.5
                && !doors::spans_a_gap(&symbol, &walls)
                && symbol.axis.iter().any(|&end| walls.touch(end, 0.15));
            let middle = symbol.axis[0].lerp(symbol.axis[1], 0.5);
            // A garage's door may be drawn overhead, with only its sill in the gap.
            if is_slim
                && symbol.length_m() > 1.8
                && of_doors
                    .beside(middle, symbol.along(), 0.2)
                    .next()
                    .is_some()
            {
                self.doors
                    .extend((!doors.touch(middle, 0.3)).then_some(Door {
                        line: symbol.axis,
                        through_m: None,
                    }));
            } else if !is_panel {
                self.assumed_windows
                    .extend((is_slim && !doors.touch(middle, 0.3)).then_some(middle));
                self.solids
                    .extend(symbol.figures.iter().map(|&index| Drawn {
                        part: Part::Windows,
                        ..openings[index].clone()
                    }));
            }
        }
    }

    /// A window's block may show only its jambs.
    fn glaze_windows(&mut self) {
        let blocks: Vec<_> = self
            .solids
            .iter()
            .filter(|it| it.part == Part::Windows && it.figure.symbol != 0)
            .collect();
        let windows = symbols::among(&blocks.iter().map(|it| &it.figure).collect::<Vec<_>>());
        let slim = windows.iter().filter(|window| {
            window.is_block && window.length_m() < WINDOW_M[0] && window.depth_m < WINDOW_M[1]
        });
        let panes: Vec<_> = slim
            .map(|window| Drawn {
                figure: Figure::line(window.axis.to_vec(), false),
                ..*blocks[window.figures[0]]
            })
            .collect();
        self.solids.extend(panes);
    }
}

/// Those that are no doors, without the arcs and leaves of these swings.
fn without_symbols(drawn: &[Drawn], swings: &[Swing]) -> Vec<Drawn> {
    let mut by_x: Vec<&Swing> = swings.iter().collect();
    by_x.sort_by(|a, b| a.hinge.x.total_cmp(&b.hinge.x));
    let stripped = |(index, it): (usize, &Drawn)| {
        let first = it.figure.spots().next()?;
        let [from, to] = [-1.0, 1.0].map(|side| {
            by_x.partition_point(|swing| swing.hinge.x < first.x + side * LEAVES_M[0].end)
        });
        // The corners of a jamb are near the symbol too, but it has no line that is much longer than it is deep.
        let is_symbol = |swing: &&Swing| {
            it.figure.spots().all(|spot| is_on_symbol(swing, spot))
                && (it.part != Part::Walls
                    || it
                        .figure
                        .segments()
                        .map(|line| length_of(&line))
                        .sum::<f64>()
                        > 0.6 * swing.radius
                    || it.figure.spots().all(|spot| {
                        spot.distance_to(swing.hinge) > 0.5 * swing.radius
                            && (spot.distance_to(swing.hinge) / swing.radius - 1.0).abs() < 0.03
                    }))
        };
        if by_x[from..to].iter().any(is_symbol) {
            return None;
        }
        // An outline that goes round by the swing goes straight on instead.
        let own = &swings[swings.partition_point(|swing| swing.figure < index)
            ..swings.partition_point(|swing| swing.figure <= index)];
        let mut it = it.clone();
        for path in it.figure.paths.iter_mut().filter(|_| !own.is_empty()) {
            path.retain(|&spot| {
                !own.iter().any(|swing| {
                    is_on_symbol(swing, spot) && spot.distance_to(swing.hinge) > 0.3 * swing.radius
                })
            });
        }
        Some(it)
    };
    drawn
        .iter()
        .enumerate()
        .filter(|(_, it)| it.part != Part::Doors)
        .filter_map(stripped)
        .collect()
}
