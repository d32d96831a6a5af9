//! Who is near whom: people sorted by cell, so that a row of cells is one slice.

use std::ops::Range;

use super::Vec2;
use super::person::{Activity, Person};

/// Narrow cells trim a row closely; tall ones keep the rows few.
const CELL_M: [f32; 2] = [0.5, 1.0];
/// A thin crowd on a large floor gets larger cells, so that empty ones cost little.
const MOST_CELLS_EACH: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct NeighbourGrid {
    origin: Vec2,
    cells_per_m: Vec2,
    columns: u32,
    rows: u32,
    /// The first person of each cell, and one more for the end.
    starts: Vec<u32>,
    cells: Vec<u32>,
    order: Vec<u32>,
    spare: Vec<Person>,
}

impl NeighbourGrid {
    /// Sorts `people` by cell, leaving out those who are gone.
    pub fn sort(&mut self, people: &mut Vec<Person>) {
        self.fit(people);
        let cell_count = (self.columns * self.rows) as usize;
        let mut cells = std::mem::take(&mut self.cells);
        cells.clear();
        cells.extend(people.iter().map(|person| match person.activity {
            Activity::Gone => cell_count as u32,
            _ => self.row(person.at.y) * self.columns + self.column(person.at.x),
        }));
        self.starts.clear();
        self.starts.resize(cell_count + 1, 0);
        cells
            .iter()
            .for_each(|&cell| self.starts[cell as usize] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.order.resize(people.len(), 0);
        for (index, &cell) in cells.iter().enumerate().rev() {
            self.starts[cell as usize] -= 1;
            self.order[self.starts[cell as usize] as usize] = index as u32;
        }
        self.cells = cells;
        let staying = &self.order[..self.starts[cell_count] as usize];
        self.spare.clear();
        self.spare
            .extend(staying.iter().map(|&index| people[index as usize]));
        std::mem::swap(people, &mut self.spare);
    }

    /// Slices of the sorted people that hold everybody within `reach` of `centre`, and some others.
    #[inline(always)]
    pub fn around(&self, centre: Vec2, reach: f32) -> impl Iterator<Item = Range<usize>> + '_ {
        let (left, right) = (self.column(centre.x - reach), self.column(centre.x + reach));
        (self.row(centre.y - reach)..self.row(centre.y + reach) + 1).map(move |row| {
            let start = |column: u32| self.starts[(row * self.columns + column) as usize] as usize;
            start(left)..start(right + 1)
        })
    }

    fn fit(&mut self, people: &[Person]) {
        let first = people.first().map_or(Vec2::ZERO, |person| person.at);
        let (low, high) = (people.iter()).fold((first, first), |(low, high), person| {
            (low.min(person.at), high.max(person.at))
        });
        let finest = (high - low) / Vec2::from(CELL_M) + Vec2::ONE;
        let most = (MOST_CELLS_EACH * people.len() + 1024) as f32;
        let coarseness = (finest.x * finest.y / most).sqrt().max(1.0);
        self.origin = low;
        self.cells_per_m = Vec2::ONE / (Vec2::from(CELL_M) * coarseness);
        self.columns = (finest.x / coarseness) as u32 + 1;
        self.rows = (finest.y / coarseness) as u32 + 1;
    }

    #[inline(always)]
    fn column(&self, x: f32) -> u32 {
        (((x - self.origin.x) * self.cells_per_m.x) as u32).min(self.columns - 1)
    }

    #[inline(always)]
    fn row(&self, y: f32) -> u32 {
        (((y - self.origin.y) * self.cells_per_m.y) as u32).min(self.rows - 1)
    }
}
