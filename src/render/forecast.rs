//! The forecast in words, for the table's edge.

use super::palette;
use super::panels::{Figure, ForecastPanel};
use crate::analysis::comparison::{Estimate, Measure, SEEDS};
use crate::analysis::density::CRUSH;
use crate::crowd::is_validated;
use crate::review::Notice;
use crate::review::{Flaw, Forecast, Reading, View};
use crate::scene::is_spare_name;

pub fn panel_for(view: &View) -> ForecastPanel {
    let mut panel = match &view.forecast {
        Some(forecast) => panel(forecast, view.baseline.as_deref()),
        None => awaited(view),
    };
    if (view.notices.iter())
        .any(|notice| matches!(notice, Notice::WalkingModel(name) if !is_validated(name)))
    {
        (panel.heading, panel.is_warning) = (format!("Not validated. {}", panel.heading), true);
    }
    panel
}

fn awaited(view: &View) -> ForecastPanel {
    let heading = match &view.unmeasured {
        Some(spare) => format!("Forecast: when {spare} is measured"),
        None if view.is_resting => "Forecast: running ahead…".to_owned(),
        None => "Forecast: when the models rest".to_owned(),
    };
    ForecastPanel {
        heading,
        is_warning: false,
        figures: Vec::new(),
    }
}

/// `baseline` is its name.
fn panel(forecast: &Forecast, baseline: Option<&str>) -> ForecastPanel {
    let name = baseline.unwrap_or_default();
    let flaw = forecast.flaw.as_ref().map(|flaw| match flaw {
        Flaw::NoRoute(population) => format!("Some have no way through: {population}"),
        Flaw::HeldUp => "Some never get through the queues".to_owned(),
        Flaw::Lacks(place) if is_spare_name(place) => {
            format!("To compare with layout {name}, give {place} the role that it had there")
        }
        Flaw::Lacks(place) => format!("Put {place} on the table to compare with layout {name}"),
        Flaw::BaselineLacks(place) if is_spare_name(place) => {
            format!("Nobody goes to {place} in layout {name}, so the two are not compared")
        }
        Flaw::BaselineLacks(place) => {
            format!("Layout {name} lacks {place}, so the two are not compared")
        }
        Flaw::BaselineStrands => {
            format!("Some never get through layout {name}, so the two are not compared")
        }
        Flaw::KeptOut => {
            format!("The alarm finds other numbers in layout {name}, so the two are not compared")
        }
        Flaw::LooseGate(gate) => {
            format!("Here or in layout {name} people go round {gate}, so the two are not compared")
        }
        Flaw::Rescue => {
            format!("Here or in layout {name} some wait for rescue, so the two are not compared")
        }
        Flaw::OtherCrowd => {
            format!("Layout {name} has other people or journeys, so the two are not compared")
        }
        Flaw::OtherStay(stop) => {
            format!("{stop} takes another time in layout {name}, so the two are not compared")
        }
    });
    let runs = match forecast.runs as u64 {
        SEEDS => format!("{SEEDS} runs"),
        runs => format!("run {runs} of {SEEDS}"),
    };
    let against = baseline.map_or("save a layout to compare with".to_owned(), |name| {
        format!("against layout {name}")
    });
    let growing = if forecast.keeps_growing {
        "; the queues keep growing"
    } else {
        ""
    };
    ForecastPanel {
        is_warning: flaw.is_some(),
        heading: flaw.unwrap_or(format!("Forecast, {runs}: {against}{growing}")),
        figures: forecast
            .readings
            .iter()
            .map(|reading| figure(reading, forecast.is_final))
            .collect(),
    }
}

fn figure(reading: &Reading, is_final: bool) -> Figure {
    let (what, unit) = match reading.measure {
        Measure::Evacuation => ("evacuation", " s"),
        Measure::Crowded => ("crowded, level E", " s"),
        Measure::Density
            if reading
                .estimate
                .is_some_and(|estimate| estimate.mean > CRUSH) =>
        {
            ("CRUSH at the worst spot", "/m²")
        }
        Measure::Density => ("at the worst spot", "/m²"),
        _ => ("a journey", " s"),
    };
    let (change, colour) = match reading.difference {
        None => (String::new(), palette::QUIET),
        Some(gap) if gap.is_real() && gap.mean.abs() >= 0.05 => (
            arrow(gap),
            if gap.mean < 0.0 {
                palette::BETTER
            } else {
                palette::WORSE
            },
        ),
        Some(gap) if is_final || gap.mean.abs() < 0.05 => ("≈".to_owned(), palette::QUIET),
        Some(gap) => (format!("{}?", arrow(gap)), palette::QUIET),
    };
    let known = reading
        .estimate
        .filter(|estimate| estimate.margin.is_finite());
    Figure {
        caption: known.map_or(what.to_owned(), |estimate| {
            let [low, high] = estimate.ends();
            format!("{what}: {low:.1} to {high:.1}")
        }),
        value: (reading.estimate).map_or("none".to_owned(), |estimate| {
            format!("{:.1}{unit}", estimate.mean)
        }),
        change,
        colour,
    }
}

fn arrow(gap: Estimate) -> String {
    format!(
        "{} {:.1}",
        if gap.mean > 0.0 { '▲' } else { '▼' },
        gap.mean.abs()
    )
}
