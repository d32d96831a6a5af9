//! What is measured of each run, in the order in which a report lists it.

use super::Brief;

macro_rules! measures {
    ($($measure:ident => $words:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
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
    Density => ["highest_density", "Highest density", "/m²"],
    Distance => ["distance", "Distance walked", "m"],
    Speed => ["speed", "Walking speed", "m/s"],
    People => ["people", "People", ""],
    Stranded => ["never_arrived", "People who never arrived", ""],
    Evacuation => ["evacuation_time", "Evacuation time", "s"],
    MostOut => ["evacuation_time_90", "Time until 90 % are out", "s"],
    LeftInside => ["left_inside", "People left inside", ""],
    EvacuationDensity => ["evacuation_density", "Highest density in the evacuation", "/m²"],
    Alarm => ["alarm_time", "The alarm sounds after", "s"],
    Inside => ["inside_at_alarm", "People inside at the alarm", ""],
    Count => ["count", "People", ""],
    Flow => ["flow", "Flow", "/min"],
    Wait => ["waiting_time", "Mean wait", "s"],
    LongestQueue => ["longest_queue", "Longest queue", ""],
    Busy => ["busy", "Busy", "%"],
    QueueDensity => ["queue_density", "Density in the queue", "/m²"],
    StairDensity => ["stair_density", "Density on the steps", "/m²"],
    RampDensity => ["ramp_density", "Density on the slope", "/m²"],
    StepFreeTravel => ["step_free_travel_time", "Step-free travel time", "s"],
    Detour => ["step_free_detour", "Step-free detour", "m"],
    Served => ["served", "People served", ""],
    Visitors => ["visitors", "People who came", ""],
    MostPeople => ["most_people", "Most at once", ""],
    Stay => ["time_in_area", "Time there", "s"],
    CrowdedStay => ["time_in_area_at_level_e", "Time there at level E or worse", "s"],
    AreaDensity => ["highest_density_in_area", "Highest density", "/m²"],
}

impl Measure {
    pub const OF_SERVICES: [Self; 7] = [
        Self::Wait,
        Self::LongestQueue,
        Self::Busy,
        Self::QueueDensity,
        Self::StairDensity,
        Self::RampDensity,
        Self::Served,
    ];
    /// Scenes with no stairs or lifts have no rows for these.
    pub const OF_CONNECTORS: [Self; 4] = [
        Self::StairDensity,
        Self::RampDensity,
        Self::StepFreeTravel,
        Self::Detour,
    ];
    pub const OF_AREAS: [Self; 5] = [
        Self::Visitors,
        Self::MostPeople,
        Self::Stay,
        Self::CrowdedStay,
        Self::AreaDensity,
    ];

    pub fn judged_by(brief: &Brief) -> Self {
        if brief.is_about_evacuation {
            Self::Evacuation
        } else {
            Self::Journey
        }
    }

    /// The share of a figure by which it may change when the same layout is only slid or turned,
    /// however many seeds are run. docs/validation.md has the measurement.
    pub(super) fn drawing_error(self) -> f64 {
        match self {
            Self::People | Self::Count | Self::Stranded | Self::LeftInside => 0.0,
            Self::Crowded | Self::Waiting | Self::Wait | Self::LongestQueue | Self::CrowdedStay => {
                0.07
            }
            Self::Evacuation | Self::MostOut | Self::Flow => 0.03,
            Self::Density
            | Self::EvacuationDensity
            | Self::AreaDensity
            | Self::QueueDensity
            | Self::StairDensity
            | Self::RampDensity => 0.03,
            _ => 0.02,
        }
    }

    /// 1 where more is better, −1 where less is, and 0 where neither is.
    pub fn preference(self) -> f64 {
        match self {
            Self::Speed => 1.0,
            Self::People | Self::Alarm | Self::Inside | Self::Count | Self::Flow => 0.0,
            Self::Busy | Self::Served | Self::Visitors | Self::MostPeople | Self::Stay => 0.0,
            _ => -1.0,
        }
    }
}
