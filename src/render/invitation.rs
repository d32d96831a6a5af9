//! The QR code by which guests join a review.

use qrcodegen::{QrCode, QrCodeEcc};

use super::Canvas;

/// Of the picture's height. At a table 0.7 m deep, a phone reads that from an arm's length.
const SHARE: f64 = 0.2;
const QUIET_MODULES: i32 = 3;

pub struct Invitation {
    code: QrCode,
    stamped: Canvas,
}

impl Invitation {
    pub fn to(address: &str) -> Option<Self> {
        Some(Self {
            code: QrCode::encode_text(address, QrCodeEcc::Low).ok()?,
            stamped: Canvas::default(),
        })
    }

    /// The picture with the code at the middle of its right edge, where the table writes nothing.
    pub fn on(&mut self, picture: &Canvas) -> &Canvas {
        let ([width, height], modules) = (
            picture.size,
            (self.code.size() + 2 * QUIET_MODULES) as usize,
        );
        let module = ((SHARE * height as f64) as usize / modules).max(2);
        let side = (module * modules).min(width).min(height);
        let [left, top] = [
            (width - side).saturating_sub(width / 30),
            (height - side) / 2,
        ];
        self.stamped.size = picture.size;
        self.stamped.pixels.clone_from(&picture.pixels);
        for (x, y) in (0..side).flat_map(|y| (0..side).map(move |x| (x, y))) {
            let [column, row] = [x, y].map(|pixel| (pixel / module) as i32 - QUIET_MODULES);
            self.stamped.pixels[(top + y) * width + left + x] = if self.code.get_module(column, row)
            {
                0
            } else {
                0xff_ff_ff
            };
        }
        &self.stamped
    }
}
