//! SVG and PDF: what is painted is what there is.

use super::{Drafted, sample};

/// A hall of 14 by 8 m, with more in it.
fn svg(inside: &str) -> Drafted {
    let text = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 14 8'><g id='walls' fill='none' stroke='#000' stroke-width='.1'><rect width='14' height='8'/>{inside}</g></svg>"
    );
    Drafted::of_texts(&[("a.svg", text)], Some(1.0)).unwrap()
}

#[test]
fn an_svg_has_walls_only_where_it_shows_them() {
    let whole = "d='M7 0V8'";
    for inside in [
        format!(
            "<path {whole}/><rect x='6.5' y='1.1' width='1' height='.9' fill='#fff' stroke='none'/>"
        ),
        format!(
            "<clipPath id='c'><rect y='2' width='14' height='6'/></clipPath><path {whole} clip-path='url(#c)'/>"
        ),
        format!(
            "<mask id='m' maskUnits='userSpaceOnUse' x='0' y='0' width='14' height='8' stroke='none'><rect width='14' height='8' fill='#fff'/><rect y='1.1' width='14' height='.9' fill='#000'/></mask><g mask='url(#m)'><path {whole}/><path d='M6 8H8'/></g>"
        ),
        format!(
            "<style>.off {{ display: none }}</style><path d='M7 2V8'/><path {whole} class='off'/><g display='none'><path {whole}/></g><path {whole} opacity='0'/><path {whole} stroke-dasharray='.2'/>"
        ),
        "<path d='M0 1V4' style='transform: translate(7px, 0) scale(2)'/>".to_owned(),
    ] {
        svg(&inside).assert_walk([5.0, 1.0], [9.0, 1.0], 11.2);
    }
    let wide = svg("<path d='M7 2V8' stroke-width='2'/>");
    assert!(wide.is_solid(6.05, 3.0) && !wide.is_solid(5.95, 3.0));
}

#[test]
fn an_svg_in_a_surveys_coordinates_keeps_its_centimetres() {
    for (view, moved) in [
        ("512345 5412345 14 8", ""),
        ("0 0 14 8", "translate(-512345 -5412345)"),
    ] {
        let shapes = "<rect x='512345' y='5412345' width='14' height='8' fill='none' stroke='#000' stroke-width='.1'/><path d='M512352.13 5412347h.2v6h-.2z'/>";
        let text =
            format!("<svg viewBox='{view}'><g id='walls' transform='{moved}'>{shapes}</g></svg>");
        let plan = Drafted::of_texts(&[("a.svg", text)], Some(1.0)).unwrap();
        assert_eq!(
            [7.12, 7.14, 7.32, 7.34].map(|x| plan.is_solid(x, 3.0)),
            [false, true, true, false]
        );
    }
}

#[test]
fn with_no_layers_the_walls_are_the_dark_fills_and_not_the_tints() {
    let text = "<svg viewBox='0 0 14 8'><rect width='14' height='8' fill='#eed'/><path d='M0 0H14V8H0Z M.2 .2V7.8H13.8V.2H.2'/><rect x='6.9' y='2' width='.2' height='6'/><path d='M0 4H14' stroke='#f00' stroke-width='.1'/></svg>";
    let plan = Drafted::of_texts(&[("a.svg", text.to_owned())], Some(1.0)).unwrap();
    plan.assert_walk([5.0, 1.0], [9.0, 1.0], 11.2);
    assert!(plan.said().contains("chosen by their shapes"));
}

#[test]
fn a_pdf_is_read_at_its_written_scale_by_its_heaviest_pen() {
    let plan = Drafted::of(sample("sheet.pdf"), None).unwrap();
    assert!(
        plan.said().contains("is 12.0 by 8.0 m, read at 1:100"),
        "{}",
        plan.said()
    );
    plan.assert_walk([3.0, 3.0], [10.0, 3.0], 13.7);
    assert!(plan.is_solid(11.0, 3.0) && !plan.is_solid(11.0, 5.0) && !plan.is_solid(12.0, 7.0));
    let unscaled = std::fs::read_to_string(sample("sheet.pdf"))
        .unwrap()
        .replace("1:100", "other");
    let refusal = Drafted::of_texts(&[("a.pdf", unscaled)], None)
        .err()
        .unwrap()
        .to_string();
    assert!(refusal.contains("--drawn-at"), "{refusal}");
}

#[test]
fn a_light_pen_may_hold_partitions_that_doors_stand_in_or_windows_beside_the_swings() {
    let outer = "<path d='M0 0H14V8H0Z M.3 .3V7.7H13.7V.3Z'/><path d='M6.9 .3h.2v.8h-.2z M6.9 2h.2v4.3h-.2z M6.9 7.5h.2v.2h-.2z' id='inner'/>";
    let thin = "<path fill='none' stroke='#000' stroke-width='.01' d='M7.1 1.1h.9a.9 .9 0 0 1 -.9 .9 M6.9 6.3v1.2 M7 6.3v1.2 M7.1 6.3v1.2'/>";
    for inner in ["", "fill='#ddd'"] {
        let text = format!(
            "<svg viewBox='0 0 14 8'>{}{thin}</svg>",
            outer.replace("id='inner'", inner)
        );
        Drafted::of_texts(&[("a.svg", text)], Some(1.0))
            .unwrap()
            .assert_walk([5.0, 1.0], [9.0, 1.0], 11.2);
    }
}
