//! What is measured of each run, in the order in which a report lists it.

macro_rules! measures {
    ($($measure:ident => $words:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Measure {
            $($measure,)*
        }

        impl Measure {
            pub(super) const ALL: &[Self] = &[$(Self::$measure),*];

            /// Its name in CSV, its title, and its unit.
            pub fn words(self) -> [&'static str; 3] {
                match self {
                    $(Self::$measure => $words,)*
                }
            }
        }
    };
}

measures! {
    Journey => ["journey_time", "Journey time", "s"],
    Travel => ["travel_time", "Travel time", "s"],
    SlowJourney => ["travel_time_95", "Travel time that 95 % beat", "s"],
    Waiting => ["waiting_outside", "Wait to get in", "s"],
    Crowded => ["time_at_level_e", "Time at level E or worse", "s"],
    Distance => ["distance", "Distance walked", "m"],
    Speed => ["speed", "Walking speed", "m/s"],
    People => ["people", "People", ""],
    Stranded => ["never_arrived", "People who never arrived", ""],
    Evacuation => ["evacuation_time", "Evacuation time", "s"],
    MostOut => ["evacuation_time_90", "Time until 90 % are out", "s"],
    LeftInside => ["left_inside", "People left inside", ""],
    Count => ["count", "People", ""],
    Flow => ["flow", "Flow", "/min"],
}

impl Measure {
    /// 1 where more is better, −1 where less is, and 0 where neither is.
    pub fn preference(self) -> f64 {
        match self {
            Self::Speed => 1.0,
            Self::People | Self::Count | Self::Flow => 0.0,
            _ => -1.0,
        }
    }
}
