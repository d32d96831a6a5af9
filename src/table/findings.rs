//! What the table says of a model that it has measured, or could not.

use crate::scanning::{Refusal, Scanned};
use crate::scene::{Form, Piece};

/// Beyond these, a model is not as the scene says.
const MOST_HEIGHT_OFF_MM: f64 = 10.0;
const LEAST_OVERLAP: f64 = 0.8;

pub fn news_of(name: &str, form: &Form) -> String {
    let [length, width] = form.size_mm();
    match form.height_mm {
        0.0 => format!("Measured {name}: {length:.0} × {width:.0} mm."),
        height => format!("Measured {name}: {length:.0} × {width:.0} mm, and {height} mm tall."),
    }
}

/// `is_known` if they have a shape from before.
pub fn advice_on(refusal: Refusal, names: &[&str], is_known: bool) -> String {
    let advice = match refusal {
        Refusal::Hand => "Take your hand away, or move it out of any shadow.",
        Refusal::Touching => {
            "It touches something or lies in its shadow, or its top is not level. Move it clear."
        }
        Refusal::Unsteady => {
            "The light on it keeps changing. Keep hands and shadows still for two seconds."
        }
        Refusal::HalfOutside => "Part of it is outside the picture. Move it towards the middle.",
        Refusal::TooLarge => {
            "It reaches too far from its marker. Take your hand away, or stick the marker in its middle."
        }
        Refusal::Unclear => "The stripes are unclear. Try another place, or dim the room.",
        Refusal::Blends => "It cannot be told from the table. Put it on darker or paler paper.",
    };
    let meanwhile = if is_known {
        " Until then it keeps its last shape."
    } else {
        ""
    };
    format!(
        "Cannot measure {} yet. {advice}{meanwhile}",
        names.join(" or ")
    )
}

/// `said_mm` is the height that the scene gives the marker that it was measured by.
pub fn doubt_about(piece: &Piece, said_mm: f64, scanned: &Scanned) -> Option<String> {
    let (name, height_mm) = (&piece.name, scanned.height_mm?);
    if (height_mm - said_mm).abs() > MOST_HEIGHT_OFF_MM {
        return Some(format!(
            "The marker on \"{name}\" is {height_mm:.0} mm above the table, not {said_mm}; correct height_mm on line {} of the scene.",
            piece.line
        ));
    }
    // Of a card, or of a model whose marker is not on its top, the outline may be anything's.
    if height_mm < MOST_HEIGHT_OFF_MM || said_mm != piece.height_mm {
        return None;
    }
    let [length, width] = Form {
        outline: piece.shape.outline.corners.clone(),
        height_mm,
    }
    .size_mm();
    let seen = Form {
        outline: scanned.outline.as_ref().ok()?.corners.clone(),
        height_mm,
    };
    let [seen_length, seen_width] = seen.size_mm();
    (seen.overlap_with(&piece.shape.outline) < LEAST_OVERLAP).then(|| {
        format!("The top of \"{name}\" measures {seen_length:.0} × {seen_width:.0} mm, and does not lie on the {length:.0} × {width:.0} mm that the scene gives; check its size and its marker's place, from line {}.", piece.line)
    })
}
