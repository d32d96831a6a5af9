//! A chessboard corner to a fraction of a pixel.

use image::GrayImage;
use nalgebra::{Matrix2, Vector2};

use crate::geometry::{CameraPx, Point, Vector};

/// The point that all the edges within `reach` pixels of `guess` run through. `None` if there is no such corner.
pub fn refine(picture: &GrayImage, guess: Point<CameraPx>, reach: f64) -> Option<Point<CameraPx>> {
    let level = |at: Point<CameraPx>| {
        let (corner, [x, y]) = (at.floor().try_cast::<u32>()?, (at - at.floor()).to_array());
        let pixel = |right, down| {
            picture
                .get_pixel_checked(corner.x + right, corner.y + down)
                .map(|pixel| f64::from(pixel[0]))
        };
        Some(
            (pixel(0, 0)? * (1.0 - x) + pixel(1, 0)? * x) * (1.0 - y)
                + (pixel(0, 1)? * (1.0 - x) + pixel(1, 1)? * x) * y,
        )
    };
    let (steps, mut corner) = (reach.round() as i32, guess);
    for _ in 0..20 {
        let (mut normal, mut right) = (Matrix2::zeros(), Vector2::zeros());
        for offset in (-steps..=steps)
            .flat_map(|y| (-steps..=steps).map(move |x| Vector::new(f64::from(x), f64::from(y))))
        {
            let slope = |step: Vector<CameraPx>| {
                Some(level(corner + offset + step)? - level(corner + offset - step)?)
            };
            let gradient =
                Vector2::new(slope(Vector::new(1.0, 0.0))?, slope(Vector::new(0.0, 1.0))?);
            let pull =
                gradient * gradient.transpose() * (-offset.square_length() / (reach * reach)).exp();
            normal += pull;
            right += pull * Vector2::new(offset.x, offset.y);
        }
        // One edge alone fixes no point.
        let shift = normal
            .try_inverse()
            .filter(|_| normal.determinant() > 0.02 * normal.trace().powi(2))?
            * right;
        corner += Vector::new(shift.x, shift.y);
        if shift.norm() < 0.005 {
            break;
        }
    }
    (corner.distance_to(guess) < reach).then_some(corner)
}
