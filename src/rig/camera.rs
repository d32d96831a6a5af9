//! Takes the rig's photographs.

use std::collections::VecDeque;
use std::sync::Arc;

use image::GrayImage;
use rand::{RngExt, SeedableRng};
use rand_distr::Normal;
use rand_pcg::Pcg32;

use super::exposure::{AutoExposure, FRAME_S};
use super::tracer::{Area, Texel, Tracer, UNLIT};
use super::{Installation, Solid};
use crate::camera::{Tint, chroma, luma};
use crate::render::Canvas;

/// Light is counted in this many steps up to the sensor's limit.
const FULL: usize = 4096;
const NOISE_LEVELS: f32 = 1.4;

pub struct RigCamera {
    tracer: Tracer,
    solids: Vec<Solid>,
    texels: Vec<Texel>,
    /// Each pixel with the projector dark, packed, with its luma in the top byte. Most pixels are just this.
    unlit: Vec<u32>,
    /// The light of each level of the projector, and the level that the sensor gives for each step of light.
    beam: [u32; 256],
    room: u32,
    response: Vec<u8>,
    noise: Vec<i8>,
    random: Pcg32,
    exposure: Option<AutoExposure>,
    /// The pictures that are on their way through the projector.
    in_flight: VecDeque<Arc<Canvas>>,
    /// Frames that pass unseen before the next photograph.
    skipped: usize,
}

impl RigCamera {
    pub fn new(installation: Installation) -> Self {
        let mut random = Pcg32::seed_from_u64(7);
        let grain = Normal::new(0.0, NOISE_LEVELS).expect("the deviation is positive");
        let pixels = installation.camera.lens.size.iter().product::<u32>() as usize;
        let mut camera = Self {
            solids: Vec::new(),
            texels: vec![Texel::default(); pixels],
            unlit: vec![0; pixels],
            beam: std::array::from_fn(|level| {
                ((level as f32 / 255.0).powf(2.2) * installation.beam * FULL as f32) as u32
            }),
            room: (installation.room_light * FULL as f32) as u32,
            response: (0..FULL)
                .map(|light| (255.0 * (light as f32 / FULL as f32).powf(1.0 / 2.0)).round() as u8)
                .collect(),
            noise: (0..1 << 17)
                .map(|_| random.sample::<f32, _>(grain).round() as i8)
                .collect(),
            exposure: (installation.conditions).map(|conditions| {
                AutoExposure::new(conditions, installation.room_light, installation.beam)
            }),
            in_flight: VecDeque::new(),
            skipped: 0,
            tracer: Tracer::new(installation),
            random,
        };
        camera.retrace(camera.tracer.whole());
        camera
    }

    pub fn installation(&self) -> &Installation {
        &self.tracer.installation
    }

    /// Puts these things on the table in place of the last. Only what changed is traced again.
    pub fn arrange(&mut self, solids: Vec<Solid>) {
        let old = std::mem::replace(&mut self.solids, solids);
        let gone = old.iter().filter(|solid| !self.solids.contains(solid));
        let mut areas: Vec<Area> = Vec::new();
        for area in gone
            .chain(self.solids.iter().filter(|solid| !old.contains(solid)))
            .map(|solid| self.tracer.area_of(solid))
        {
            match areas.iter_mut().find(|other| other.intersects(&area)) {
                Some(other) => *other = other.union(&area),
                None => areas.push(area),
            }
        }
        areas.into_iter().for_each(|area| self.retrace(area));
    }

    /// What the camera sees while the projector shows `picture`: in grey with sensor noise, and in colour if wanted.
    pub fn photograph(
        &mut self,
        picture: &Canvas,
        grey: &mut GrayImage,
        colour: Option<&mut Canvas>,
    ) {
        let Some(exposure) = &mut self.exposure else {
            return self.take(picture, grey, colour);
        };
        let frames = 1 + std::mem::take(&mut self.skipped);
        exposure.begin_frame(self.tracer.whole().width(), frames);
        (self.in_flight).extend(std::iter::repeat_n(Arc::new(picture.clone()), frames));
        let due = (self.in_flight.len()).saturating_sub(exposure.conditions.late_frames);
        let shown = self.in_flight.drain(..due).next_back();
        self.take(&shown.unwrap_or_default(), grey, colour);
        (self.exposure.iter_mut()).for_each(|exposure| exposure.end_frame(grey));
    }

    /// Lets this long pass before the next photograph, in place of one frame.
    pub fn skip_frames(&mut self, seconds: f64) {
        self.skipped = ((seconds as f32 / FRAME_S).round() as usize).saturating_sub(1);
    }

    fn take(&mut self, picture: &Canvas, grey: &mut GrayImage, mut colour: Option<&mut Canvas>) {
        let [width, height] = self.tracer.whole().size().to_array();
        if grey.dimensions() != (width as u32, height as u32) {
            *grey = GrayImage::new(width as u32, height as u32);
        }
        if let Some(colour) = colour
            .as_mut()
            .filter(|colour| colour.size != [width, height])
        {
            **colour = Canvas::new([width, height]);
        }
        let is_on = picture.size
            == self
                .installation()
                .projector
                .lens
                .size
                .map(|pixels| pixels as usize);
        let mut spare = vec![0; width];
        let sixteenths =
            (16.0 * self.exposure.as_ref().map_or(1.0, AutoExposure::noisiness)) as i16;
        for (y, grey) in grey.chunks_mut(width).enumerate() {
            let row = colour.as_mut().map_or(&mut spare[..], |colour| {
                &mut colour.pixels[y * width..][..width]
            });
            let texels = &self.texels[y * width..][..width];
            if let Some(exposure) = &self.exposure {
                let beam = |texel: &Texel| {
                    let light = (texel.source != UNLIT).then(|| {
                        is_on
                            .then(|| self.light_from(picture, texel.source))
                            .flatten()
                    })?;
                    Some(
                        light
                            .unwrap_or_default()
                            .map(|steps| steps as f32 / FULL as f32),
                    )
                };
                exposure.expose_row(y as f32 / height as f32, texels, beam, row);
            } else {
                row.copy_from_slice(&self.unlit[y * width..][..width]);
                for (pixel, texel) in
                    (row.iter_mut().zip(texels)).filter(|(_, texel)| is_on && texel.source != UNLIT)
                {
                    if let Some(light) = self.light_from(picture, texel.source) {
                        *pixel = self.expose(texel, light);
                    }
                }
            }
            let noise = &self.noise[self.random.random_range(0..self.noise.len() - width)..];
            for ((grey, pixel), &noise) in grey.iter_mut().zip(row).zip(noise) {
                *grey = ((*pixel >> 24) as u8)
                    .saturating_add_signed((i16::from(noise) * sixteenths / 16) as i8);
            }
        }
    }

    fn retrace(&mut self, area: Area) {
        self.tracer.trace(&self.solids, area, &mut self.texels);
        let width = self.tracer.whole().width();
        for index in area
            .y_range()
            .flat_map(|y| area.x_range().map(move |x| y * width + x))
        {
            self.unlit[index] = self.expose(&self.texels[index], [0; 3]);
        }
    }

    /// The projector's red, green and blue between four of its pixels; `None` if they are black.
    #[inline(always)]
    fn light_from(&self, picture: &Canvas, [x, y]: [u16; 2]) -> Option<[u32; 3]> {
        let start = usize::from(y >> 4) * picture.size[0] + usize::from(x >> 4);
        let &[a, b] = picture.pixels.get(start..)?.first_chunk()?;
        let &[c, d] = picture
            .pixels
            .get(start + picture.size[0]..)?
            .first_chunk()?;
        if (a | b | c | d) & 0xff_ffff == 0 {
            return None;
        }
        let (right, down) = (u32::from(x & 15), u32::from(y & 15));
        Some([16, 8, 0].map(|shift| {
            let light = |pixel: u32| self.beam[usize::from((pixel >> shift) as u8)];
            ((light(a) * (16 - right) + light(b) * right) * (16 - down)
                + (light(c) * (16 - right) + light(d) * right) * down)
                >> 8
        }))
    }

    #[inline(always)]
    fn expose(&self, texel: &Texel, beam: [u32; 3]) -> u32 {
        let room = (self.room * u32::from(texel.room)) >> 8;
        let [red, green, blue] = [0, 1, 2].map(|k| {
            self.response
                [((((room + beam[k]) * u32::from(texel.albedo[k])) >> 8) as usize).min(FULL - 1)]
        });
        u32::from_be_bytes([luma([red, green, blue]), red, green, blue])
    }
}

/// The colour of a photograph, as a camera would hand it on.
pub fn tint_of(photograph: &Canvas) -> Tint {
    let mut tint = Tint::default();
    tint.sample(photograph.size, |x, y| {
        let [_, rgb @ ..] = photograph.pixels[y * photograph.size[0] + x].to_be_bytes();
        chroma(rgb)
    });
    tint
}
