//! The distributions of a fit's τ, A and B, as in the paper's figure 2.

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;

use super::charts::Chart;
use super::templates;
use crate::analysis::fitting::Study;
use crate::scene::walking::Temper;

const SIZE: [f64; 2] = [270.0, 220.0];

/// An SVG picture.
pub fn distributions(study: &Study) -> Result<String> {
    let panel = |title: &str, values: Vec<f64>, least_top: f64, of: fn(Temper) -> f64| {
        let title = format!("{title}; found for {} people", values.len());
        Chart::cumulative(
            title,
            SIZE,
            values,
            least_top,
            &[Temper::STREET, Temper::HELBING].map(of),
        )
    };
    let charts = [
        panel("τ in s", study.relaxations_s().collect(), 2.0, |temper| {
            temper.relaxation_s
        }),
        panel(
            "log₁₀ of A in N, with B held",
            study.log_strengths().collect(),
            5.0,
            |temper| temper.strength_n.log10(),
        ),
        panel(
            "B in m, with A at 2000 N",
            study.ranges_m().collect(),
            0.15,
            |temper| temper.range_m,
        ),
    ];
    let page = include_str!("distributions.svg");
    Ok(templates()?.render_named_str(
        "distributions.html",
        page,
        context! { charts => Serde(&charts) },
    )?)
}
