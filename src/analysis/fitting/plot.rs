//! The distributions of τ, A and B, as in the paper's figure 2.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::Study;
use crate::scene::walking::Temper;

const SIZE: (u32, u32) = (1020, 340);
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(0x1f, 0x5f, 0xa8);
const MARKS: [(&str, Temper, RGBColor); 2] = [
    ("Helbing's", Temper::HELBING, RGBColor(0x70, 0x70, 0x70)),
    ("street mean", Temper::STREET, RGBColor(0xd9, 0x77, 0x1e)),
];

struct Panel {
    label: &'static str,
    values: Vec<f64>,
    /// It grows to hold every value.
    least_span: Range<f64>,
    of: fn(Temper) -> f64,
}

/// An SVG picture.
pub fn distributions(study: &Study) -> Result<String> {
    let panels = [
        Panel {
            label: "τ in s",
            values: study.relaxations_s().collect(),
            least_span: 0.0..2.0,
            of: |temper| temper.relaxation_s,
        },
        Panel {
            label: "log₁₀ of A in N, with B held",
            values: study.log_strengths().collect(),
            least_span: 0.0..5.0,
            of: |temper| temper.strength_n.log10(),
        },
        Panel {
            label: "B in m, with A held at 2000 N",
            values: study.ranges_m().collect(),
            least_span: 0.0..0.15,
            of: |temper| temper.range_m,
        },
    ];
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        page.fill(&WHITE)?;
        for (index, (area, panel)) in page.split_evenly((1, 3)).iter().zip(panels).enumerate() {
            panel.draw(area, index == 0)?;
        }
        page.present()?;
    }
    Ok(svg)
}

impl Panel {
    fn draw(mut self, area: &DrawingArea<SVGBackend, Shift>, has_legend: bool) -> Result<()> {
        self.values.sort_by(f64::total_cmp);
        let count = self.values.len();
        let most = self
            .values
            .iter()
            .copied()
            .fold(self.least_span.end, f64::max);
        let mut chart = ChartBuilder::on(area)
            .caption(format!("found for {count} people"), (FONT, 17))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(52)
            .build_cartesian_2d(self.least_span.start..most, 0.0..100.0)?;
        (chart.configure_mesh())
            .x_labels(6)
            .y_labels(6)
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style((FONT, 15))
            .y_label_formatter(&|share| format!("{share:.0}"))
            .x_desc(self.label)
            .y_desc("% of people at or below")
            .draw()?;
        for (name, temper, colour) in MARKS {
            let at = (self.of)(temper);
            let line = LineSeries::new([(at, 0.0), (at, 100.0)], colour);
            (chart.draw_series(line)?.label(name))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], colour));
        }
        let percent = |rank: usize| 100.0 * rank as f64 / count as f64;
        let stairs = (self.values.iter().enumerate())
            .flat_map(|(rank, &value)| [(value, percent(rank)), (value, percent(rank + 1))]);
        chart.draw_series(LineSeries::new(stairs, INK.stroke_width(2)))?;
        if !has_legend {
            return Ok(());
        }
        (chart.configure_series_labels())
            .position(SeriesLabelPosition::LowerRight)
            .background_style(WHITE.mix(0.85))
            .label_font((FONT, 14))
            .draw()?;
        Ok(())
    }
}
