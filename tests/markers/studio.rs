//! Photographs of markers whose corners are known, for tests and the benchmark.

use crowdtable::internals::detection::{Marker, MarkerId, MarkerSet};
use crowdtable::internals::geometry::{Bounds, CameraPx, Homography, Point, Vector};
use image::{GrayImage, ImageBuffer, Luma, imageops};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

const INK: f32 = 0.06;
const PAPER: f32 = 0.85;

/// How markers lie, and how they are lit and photographed.
#[derive(Clone, Copy)]
pub struct Studio {
    pub size: [u32; 2],
    pub side_px: f64,
    /// What a tilt leaves of a marker's height.
    pub squash: f64,
    /// White paper round the black square, as a share of its side.
    pub margin: f64,
    /// The share of light that the table gives back.
    pub table: f32,
    /// 1 makes a perfect white just reach the top of the camera's range.
    pub light: f32,
    /// The share of the light that hard-edged shadows take.
    pub shadow: f32,
    /// Light that the markers mirror, on ink and paper alike, at its strongest.
    pub glare: f32,
    /// Projected dots with trails, three times as bright as the room.
    pub walkers: usize,
    pub blur_px: f32,
    /// In grey levels.
    pub noise: f32,
}

impl Studio {
    pub const PLAIN: Self = Self {
        size: [640, 480],
        side_px: 50.0,
        squash: 1.0,
        margin: 0.25,
        table: 0.7,
        light: 0.3,
        shadow: 0.0,
        glare: 0.0,
        walkers: 0,
        blur_px: 0.8,
        noise: 2.0,
    };

    /// Plain markers, and then each hardship alone.
    pub fn conditions(self) -> [(&'static str, Self); 10] {
        let walkers = (self.size[0] * self.size[1] / 700) as usize;
        [
            ("plain", self),
            ("projected walkers", Self { walkers, ..self }),
            (
                "hard shadows",
                Self {
                    shadow: 0.8,
                    ..self
                },
            ),
            ("glare", Self { glare: 0.6, ..self }),
            (
                "dim room",
                Self {
                    light: 0.008,
                    noise: 2.5,
                    ..self
                },
            ),
            ("overexposed", Self { light: 2.5, ..self }),
            (
                "blurred",
                Self {
                    blur_px: 2.2,
                    ..self
                },
            ),
            (
                "22 px wide",
                Self {
                    side_px: 22.0,
                    ..self
                },
            ),
            (
                "tilted 65°",
                Self {
                    squash: 0.42,
                    ..self
                },
            ),
            (
                "2.5 px margin on black",
                Self {
                    margin: 0.05,
                    table: 0.08,
                    ..self
                },
            ),
        ]
    }

    /// On a jittered grid that fills the picture, at any angle.
    pub fn scatter(&self, ids: impl IntoIterator<Item = MarkerId>, seed: u64) -> Vec<Marker> {
        let ids: Vec<_> = ids.into_iter().collect();
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let [width, height] = self.size.map(f64::from);
        let columns = (ids.len() as f64 * width / height).sqrt().ceil();
        let pitch = [
            width / columns,
            height / (ids.len() as f64 / columns).ceil(),
        ];
        let place = |(index, id): (usize, MarkerId)| {
            let cell = [index as f64 % columns, (index as f64 / columns).floor()];
            let [x, y] =
                [0, 1].map(|axis| (cell[axis] + random.random_range(0.45..0.55)) * pitch[axis]);
            self.marker_at(id, Point::new(x, y), random.random_range(0.0..360.0))
        };
        ids.into_iter().enumerate().map(place).collect()
    }

    pub fn marker_at(&self, id: MarkerId, centre: Point<CameraPx>, degrees: f64) -> Marker {
        let corner = |k: usize| {
            let (sin, cos) = (degrees + 225.0 + 90.0 * k as f64).to_radians().sin_cos();
            let depth = 1.0 + 0.15 * (1.0 - self.squash) * sin;
            centre + Vector::new(cos, sin * self.squash) * (self.side_px / 2f64.sqrt() / depth)
        };
        Marker {
            id,
            confidence: None,
            corners: std::array::from_fn(corner),
        }
    }

    pub fn photograph(&self, marker_set: &MarkerSet, markers: &[Marker], seed: u64) -> GrayImage {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let mut scene = Light::from_pixel(self.size[0], self.size[1], Luma([self.table]));
        for marker in markers {
            self.paint(
                &mut scene,
                &imageops::grayscale(&marker_set.picture(marker.id)),
                marker,
            );
        }
        let (beam, phase) = (self.beam(&mut random), random.random_range(0.0..100.0));
        for (x, y, value) in scene.enumerate_pixels_mut() {
            let wave =
                || (x as f32 / 41.0 + phase).sin() + (y as f32 / 29.0 + x as f32 / 97.0).sin();
            let shade = if self.shadow > 0.0 {
                self.shadow * (0.5 + 12.0 * wave()).clamp(0.0, 1.0)
            } else {
                0.0
            };
            let glare = if self.glare > 0.0 {
                self.glare * (wave() / 4.0 + 0.5)
            } else {
                0.0
            };
            // A quarter keeps the blur, which clips at 1, clear of the brightest light.
            value[0] = (value[0] * self.light * (1.0 - shade + beam[(x, y)][0]) + glare) / 4.0;
        }
        let blurred = imageops::blur(&scene, self.blur_px);
        GrayImage::from_fn(self.size[0], self.size[1], |x, y| {
            let noise = self.noise * random.sample::<f32, _>(StandardNormal);
            Luma([(255.0 * (4.0 * blurred[(x, y)][0]).sqrt() + noise + 0.5) as u8])
        })
    }

    fn paint(&self, scene: &mut Light, picture: &GrayImage, marker: &Marker) {
        let unit = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(Point::<()>::from);
        let to_unit = Homography::fit(&[0, 1, 2, 3].map(|k| (marker.corners[k], unit[k]))).unwrap();
        let reach = 1.5 * self.margin * self.side_px + 2.0;
        let area = Bounds::from_points(marker.corners).inflate(reach, reach);
        for y in area.min.y as u32..(area.max.y as u32).min(self.size[1]) {
            for x in area.min.x as u32..(area.max.x as u32).min(self.size[0]) {
                let albedo_at = |k: u32| {
                    let within = |pixel: u32, quarter: u32| {
                        f64::from(pixel) + (f64::from(quarter) - 1.5) / 4.0
                    };
                    let at = to_unit.apply(Point::new(within(x, k % 4), within(y, k / 4)));
                    let cell = (at * f64::from(picture.width())).floor();
                    match (at.x - 0.5).abs().max((at.y - 0.5).abs()) - 0.5 {
                        ..0.0 => {
                            INK + (PAPER - INK)
                                * f32::from(picture[(cell.x as u32, cell.y as u32)][0])
                                / 255.0
                        }
                        outside if outside < self.margin => PAPER,
                        _ => scene[(x, y)][0],
                    }
                };
                scene[(x, y)][0] = (0..16).map(albedo_at).sum::<f32>() / 16.0;
            }
        }
    }

    fn beam(&self, random: &mut Pcg64Mcg) -> Light {
        let mut beam = Light::new(self.size[0], self.size[1]);
        let mut dot = |[x, y]: [f32; 2], radius: f32, light: f32| {
            for row in (y - radius) as u32..((y + radius) as u32 + 1).min(self.size[1]) {
                for column in (x - radius) as u32..((x + radius) as u32 + 1).min(self.size[0]) {
                    if (column as f32 - x).hypot(row as f32 - y) < radius {
                        beam[(column, row)][0] = light.max(beam[(column, row)][0]);
                    }
                }
            }
        };
        for _ in 0..self.walkers {
            let [x, y] = self.size.map(|side| random.random_range(0.0..side as f32));
            let (sin, cos) = random.random_range(0.0f32..6.3).sin_cos();
            (0..25).for_each(|back| dot([x + cos * back as f32, y + sin * back as f32], 1.2, 0.5));
            dot([x, y], 4.5, 3.0);
        }
        beam
    }
}

type Light = ImageBuffer<Luma<f32>, Vec<f32>>;

/// What a detector made of known markers.
#[derive(Debug, Default)]
pub struct Score {
    pub expected: usize,
    pub found: usize,
    /// Markers reported where there is none with that id.
    pub extra: usize,
    squared_error: f64,
}

impl Score {
    pub fn add(&mut self, truth: &[Marker], seen: &[Marker]) {
        let mut left = seen.to_vec();
        for marker in truth {
            let error = |other: &Marker| {
                (0..4)
                    .map(|k| (other.corners[k] - marker.corners[k]).square_length())
                    .sum::<f64>()
            };
            let allowed = 0.16 * (marker.corners[0] - marker.corners[2]).square_length();
            if let Some(index) = left
                .iter()
                .position(|other| other.id == marker.id && error(other) < allowed)
            {
                self.squared_error += error(&left.swap_remove(index));
                self.found += 1;
            }
        }
        self.expected += truth.len();
        self.extra += left.len();
    }

    /// Root mean square, in pixels.
    pub fn corner_error(&self) -> f64 {
        (self.squared_error / (4 * self.found) as f64).sqrt()
    }
}
