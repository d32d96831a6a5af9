//! The lines and fills of one page of a PDF, in points from its lower left. Optional content makes its layers.

use std::collections::HashSet;
use std::rc::Rc;

use anyhow::{Result, anyhow, bail, ensure};
use hayro_syntax::content::UntypedIter;
use hayro_syntax::object::{Array, Dict, Name, Object, ObjectIdentifier};
use hayro_syntax::page::Resources;
use hayro_syntax::{LoadPdfError, Pdf};

use super::clipping::Clip;
use super::curves;
use super::drawing::{DEEPEST_NESTING, Drawing, Spot, Transform};
use super::layers::Concealment;
use super::painting::{self, Outline, Pen};
use crate::threads::catch_panic;

const POINT_M: f64 = 0.0254 / 72.0;
const GRAIN_PT: f64 = 1.0;
const NO_LAYER: &str = "0";

/// What `q` saves.
#[derive(Clone)]
struct State {
    transform: Transform,
    fill: Pen,
    stroke: Pen,
    width: f64,
    clip: Option<Rc<Clip>>,
    layer: String,
}

struct Page<'a> {
    drawing: &'a mut Drawing,
    /// The optional content that is switched off.
    hidden: HashSet<ObjectIdentifier>,
    pictures: usize,
}

/// `page` is counted from 1.
pub fn read(bytes: Vec<u8>, page: Option<usize>, drawing: &mut Drawing) -> Result<()> {
    let name = drawing.name.clone();
    let damaged = || {
        anyhow!(
            "{name} is cut short or is not PDF; export the plan again, or show a picture with [underlay]."
        )
    };
    ensure!(
        memchr::memmem::rfind(&bytes[bytes.len().saturating_sub(65_536)..], b"%%EOF").is_some(),
        damaged()
    );
    let read = || {
        let pdf = Pdf::new(bytes).map_err(|error| match error {
            LoadPdfError::Decryption(_) => {
                anyhow!("{name} is locked with a password; export it again without one.")
            }
            _ => damaged(),
        })?;
        read_page(&pdf, page, drawing)
    };
    catch_panic(std::panic::AssertUnwindSafe(read)).ok_or_else(damaged)?
}

fn read_page(pdf: &Pdf, number: Option<usize>, drawing: &mut Drawing) -> Result<()> {
    let (name, count) = (drawing.name.clone(), pdf.pages().len());
    let Some(page) = number
        .unwrap_or(1)
        .checked_sub(1)
        .and_then(|index| pdf.pages().get(index))
    else {
        bail!("{name} has {count} pages; give a `page` from 1 to {count}.");
    };
    if number.is_none() && count > 1 {
        drawing.remarks.push(format!(
            "only the first of its {count} pages is read; choose another with `page`"
        ));
    }
    (drawing.metres_per_unit, drawing.is_sheet) = (
        Some(POINT_M * page.raw().get::<f64>("UserUnit").unwrap_or(1.0)),
        true,
    );
    let switched_off = || {
        pdf.xref()
            .get::<Dict>(pdf.xref().root_id())?
            .get::<Dict>("OCProperties")?
            .get::<Dict>("D")?
            .get::<Array>("OFF")
    };
    let hidden = switched_off()
        .iter()
        .flat_map(|list| list.raw_iter())
        .filter_map(|entry| Some(entry.as_obj_ref()?.into()))
        .collect();
    let transform = Transform::from_array(page.initial_transform(false).as_coeffs());
    let state = State {
        transform,
        fill: Pen::default(),
        stroke: Pen::default(),
        width: 1.0,
        clip: None,
        layer: NO_LAYER.to_owned(),
    };
    let mut reader = Page {
        drawing,
        hidden,
        pictures: 0,
    };
    reader.run(page.operations(), page.resources(), state, 0)?;
    let lines: usize = reader
        .drawing
        .layers
        .values()
        .map(|layer| layer.count)
        .sum();
    ensure!(
        lines > 0 || reader.pictures == 0,
        "{name} holds a picture and no lines, as a scan does; export the plan as a vector PDF, or show it as a PNG with [underlay]."
    );
    if reader.pictures > 0 {
        let why = format!(
            "it holds {} pictures, in which no lines can be read; see that none is part of the plan",
            reader.pictures
        );
        reader.drawing.missing.insert(why);
    }
    Ok(())
}

impl Page<'_> {
    fn run(
        &mut self,
        mut operations: UntypedIter,
        resources: &Resources,
        mut state: State,
        depth: usize,
    ) -> Result<()> {
        ensure!(
            depth <= DEEPEST_NESTING,
            "{} has a form that holds itself; export the plan again.",
            self.drawing.name
        );
        let (mut saved, mut marked, mut outline, mut is_clip) =
            (Vec::new(), Vec::new(), Outline::default(), false);
        let mut words = String::new();
        while let Some(operation) = operations.next() {
            let numbers: Vec<f64> = operation
                .operands()
                .filter_map(|operand| Some(operand.clone().into_number()?.as_f64()))
                .collect();
            let name = operation
                .operands()
                .filter_map(|operand| operand.clone().into_name())
                .last();
            let transform = state.transform;
            let operator: &[u8] = operation.operator;
            match (operator, &numbers[..]) {
                (b"q", _) => saved.push(state.clone()),
                (b"Q", _) => {
                    if let Some(outer) = saved.pop() {
                        state = State {
                            layer: state.layer,
                            ..outer
                        };
                    }
                }
                (b"cm", &[a, b, c, d, e, f]) => {
                    state.transform = Transform::new(a, b, c, d, e, f).then(&transform)
                }
                (b"w", &[width]) => state.width = width.abs(),
                (b"d", _) => state.stroke.is_dashed = operation.operands().any(has_dashes),
                (b"g" | b"rg" | b"k" | b"sc" | b"scn", parts) => {
                    state.fill.colour = colour_of(parts, operator.starts_with(b"s"))
                }
                (b"G" | b"RG" | b"K" | b"SC" | b"SCN", parts) => {
                    state.stroke.colour = colour_of(parts, operator.starts_with(b"S"))
                }
                (b"gs", _) => name
                    .and_then(|name| resources.get_ext_g_state(&name))
                    .iter()
                    .for_each(|settings| state.take_up(settings)),
                (b"W" | b"W*", _) => is_clip = true,
                (b"S" | b"s" | b"f" | b"F" | b"f*" | b"B" | b"B*" | b"b" | b"b*" | b"n", _) => self
                    .paint(
                        operator[0],
                        std::mem::take(&mut outline),
                        std::mem::take(&mut is_clip),
                        &mut state,
                    )?,
                (b"BDC" | b"BMC", _) => {
                    marked.push(state.layer.clone());
                    let group = name.and_then(|name| resources.properties.get::<Dict>(&*name));
                    state.layer = group
                        .and_then(|group| self.layer_of(&group))
                        .unwrap_or(state.layer);
                }
                (b"EMC", _) => state.layer = marked.pop().unwrap_or(state.layer),
                (b"Do", _) => {
                    name.map_or(Ok(()), |name| self.insert(&name, resources, &state, depth))?
                }
                (b"Tj" | b"TJ", _) => operation
                    .operands()
                    .for_each(|operand| add_letters(operand, &mut words)),
                (b"ET", _) => self.drawing.note_scales(&std::mem::take(&mut words)),
                _ => trace(&mut outline, operator, &numbers, &transform),
            }
        }
        Ok(())
    }

    /// `operator` is its first letter.
    fn paint(
        &mut self,
        operator: u8,
        mut outline: Outline,
        is_clip: bool,
        state: &mut State,
    ) -> Result<()> {
        if matches!(operator, b's' | b'b') {
            outline.close();
        }
        let layer = state.layer.clone();
        let place = || format!("a shape on the layer \"{layer}\"");
        self.drawing.clip = state.clip.clone();
        if matches!(operator, b'f' | b'F' | b'B' | b'b') {
            let filled = Outline {
                rings: outline.area().paths,
                lines: Vec::new(),
            };
            painting::paint(self.drawing, &layer, &place, &filled, &[state.fill])?;
        }
        if matches!(operator, b'S' | b's' | b'B' | b'b') {
            let width = Some(state.width * state.transform.determinant().abs().sqrt());
            painting::paint(
                self.drawing,
                &layer,
                &place,
                &outline,
                &[Pen {
                    width,
                    ..state.stroke
                }],
            )?;
        }
        if is_clip {
            let own = Clip::of([&outline.area()]);
            state.clip = Some(own.within(state.clip.as_deref()));
        }
        self.drawing.count_work()
    }

    fn insert(
        &mut self,
        name: &Name,
        resources: &Resources,
        outer: &State,
        depth: usize,
    ) -> Result<()> {
        self.drawing.count_work()?;
        let Some(stream) = resources.get_x_object(name) else {
            return Ok(());
        };
        let (form, mut state) = (stream.dict(), outer.clone());
        if form
            .get::<Name>("Subtype")
            .is_none_or(|kind| kind.as_str() != "Form")
        {
            self.pictures += 1;
            return Ok(());
        }
        let content = stream.decoded().map_err(|_| {
            anyhow!(
                "{} has a damaged form; export the plan again.",
                self.drawing.name
            )
        })?;
        state.transform = form
            .get::<[f64; 6]>("Matrix")
            .map_or(state.transform, |own| {
                Transform::from_array(own).then(&state.transform)
            });
        state.layer = form
            .get::<Dict>("OC")
            .and_then(|group| self.layer_of(&group))
            .unwrap_or(state.layer);
        if let Some([left, bottom, right, top]) = form.get::<[f64; 4]>("BBox") {
            let corners = [[left, bottom], [right, bottom], [right, top], [left, top]]
                .map(|corner| state.transform.transform_point(corner.into()));
            self.paint(
                b'n',
                Outline {
                    rings: vec![corners.to_vec()],
                    lines: Vec::new(),
                },
                true,
                &mut state,
            )?;
        }
        let own = form.get::<Dict>("Resources").map(Resources::new);
        self.run(
            UntypedIter::new(&content),
            own.as_ref().unwrap_or(resources),
            state,
            depth + 1,
        )
    }

    fn layer_of(&mut self, group: &Dict) -> Option<String> {
        let text = group.get::<hayro_syntax::object::String>("Name")?;
        let name = encoding_rs::WINDOWS_1252
            .decode(text.as_bytes())
            .0
            .into_owned();
        if group.obj_id().is_some_and(|id| self.hidden.contains(&id)) {
            self.drawing
                .concealed
                .insert(name.clone(), Concealment::Hidden);
        }
        Some(name)
    }
}

impl State {
    fn take_up(&mut self, settings: &Dict) {
        self.width = settings.get::<f64>("LW").map_or(self.width, f64::abs);
        for (key, pen) in [("ca", &mut self.fill), ("CA", &mut self.stroke)] {
            pen.is_sheer = settings
                .get::<f64>(key)
                .map_or(pen.is_sheer, |opacity| opacity < 0.9);
        }
    }
}

/// In a space of its own, one number may be an ink's strength as well as a grey, so it is never taken for white.
fn colour_of(parts: &[f64], is_own_space: bool) -> [u8; 3] {
    let light = match *parts {
        [grey] if is_own_space && grey > 0.9 => [0.5; 3],
        [grey] => [grey; 3],
        [red, green, blue] => [red, green, blue],
        [cyan, magenta, yellow, black] => {
            [cyan, magenta, yellow].map(|ink| (1.0 - ink) * (1.0 - black))
        }
        _ => [0.5; 3],
    };
    light.map(|part| (255.0 * part).round() as u8)
}

/// Right only for fonts that keep to ASCII, which is enough to find a scale.
fn add_letters(operand: &Object, words: &mut String) {
    match operand {
        Object::String(text) => words.extend(text.as_bytes().iter().map(|&byte| char::from(byte))),
        Object::Array(parts) => parts
            .iter::<Object>()
            .filter(|part| matches!(part, Object::String(_)))
            .for_each(|part| add_letters(&part, words)),
        _ => {}
    }
}

/// Follows `operator`, if it is one of those that build a path.
fn trace(outline: &mut Outline, operator: &[u8], numbers: &[f64], transform: &Transform) {
    let at = |x, y| transform.transform_point(Spot::new(x, y));
    let curve = |points| curves::bezier(points, GRAIN_PT);
    match (operator, numbers) {
        (b"m", &[x, y]) => outline.move_to(at(x, y)),
        (b"l", &[x, y]) => outline.extend([at(x, y)]),
        (b"c", &[a, b, c, d, x, y]) => {
            outline.extend(curve([outline.last(), at(a, b), at(c, d), at(x, y)]))
        }
        (b"v", &[c, d, x, y]) => {
            outline.extend(curve([outline.last(), outline.last(), at(c, d), at(x, y)]))
        }
        (b"y", &[a, b, x, y]) => {
            outline.extend(curve([outline.last(), at(a, b), at(x, y), at(x, y)]))
        }
        (b"h", _) => outline.close(),
        (b"re", &[x, y, width, height]) => {
            outline.move_to(at(x, y));
            outline.extend([
                at(x + width, y),
                at(x + width, y + height),
                at(x, y + height),
            ]);
            outline.close();
        }
        _ => {}
    }
}

fn has_dashes(operand: &Object) -> bool {
    matches!(operand, Object::Array(dashes) if dashes.iter::<f64>().any(|dash| dash > 0.0))
}
