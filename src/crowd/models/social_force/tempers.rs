//! Who gets which τ, A and B.

use std::ops::RangeInclusive;

use anyhow::Result;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::crowd::Random;
use crate::crowd::models::Surroundings;
use crate::crowd::person::Person;
use crate::scene::walking::{RANGES_M, RELAXATIONS_S, Reader, STRENGTHS_N, Temper};

/// The paper's table 2 at the measured speed: standard deviations, and means to go with them.
const RELAXATION_DEVIATION_S: f64 = 0.264;
const LOG_STRENGTH_DEVIATION: f64 = 1.04;
const INDIVIDUAL: Temper = Temper {
    relaxation_s: 0.952,
    strength_n: 616.6,
    range_m: 0.06,
};
/// Draws farther than this from the mean, in standard deviations, are made again.
const FARTHEST: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct Tempers {
    usual: Temper,
    vary: bool,
}

impl Tempers {
    pub fn read(reader: &mut Reader) -> Result<Self> {
        let sets = [
            ("helbing", (Temper::HELBING, false)),
            ("street", (Temper::STREET, false)),
            ("individual", (INDIVIDUAL, true)),
        ];
        let (set, vary) = reader.choice("parameters", &sets)?;
        let mut number = |key, default: f64, range: RangeInclusive<f64>| {
            let range = *range.start() as f32..=*range.end() as f32;
            reader.number(key, default as f32, range).map(f64::from)
        };
        let usual = Temper {
            relaxation_s: number("relaxation_s", set.relaxation_s, RELAXATIONS_S)?,
            strength_n: number("strength_n", set.strength_n, STRENGTHS_N)?,
            range_m: number("range_m", set.range_m, RANGES_M)?,
        };
        Ok(Self { usual, vary })
    }

    /// Somebody of a fitted population is like one of the people in its file.
    pub fn of(&self, surroundings: &Surroundings, me: &Person) -> Temper {
        let world = surroundings.world;
        let population = world.population_of(me);
        let fitted = &world.scene.populations[population].tempers;
        let mut chance = surroundings.chance(me.id, 0);
        if !fitted.is_empty() {
            return fitted[chance.random_range(0..fitted.len() as u32) as usize];
        }
        if !self.vary {
            return self.usual;
        }
        let later_s = RELAXATION_DEVIATION_S * deviations(&mut chance);
        let stronger = 10.0_f64.powf(LOG_STRENGTH_DEVIATION * deviations(&mut chance));
        Temper {
            relaxation_s: (self.usual.relaxation_s + later_s).max(*RELAXATIONS_S.start()),
            strength_n: (self.usual.strength_n * stronger)
                .clamp(*STRENGTHS_N.start(), *STRENGTHS_N.end()),
            range_m: self.usual.range_m,
        }
    }
}

fn deviations(chance: &mut Random) -> f64 {
    loop {
        let deviations: f64 = chance.sample(StandardNormal);
        if deviations.abs() <= FARTHEST {
            return deviations;
        }
    }
}
