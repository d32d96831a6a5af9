//! From an architect's drawing to a scene, and from a layout back to the drawing. See docs/plans.md.

mod account;
mod connections;
pub mod export;
mod keys;
pub mod picture;
mod starter;
mod survey;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Result, anyhow, ensure};

use crate::plans::drawing::Drawing;
use crate::plans::formats::{self, Reading};
use crate::plans::guess::units::{Evidence, Guess};
use crate::plans::guess::{self, Roles};
use crate::plans::layers::Part;
use crate::scene::{Drawings, Scene};
use connections::Way;
use keys::Keys;
pub use keys::quoted;
pub use starter::tokens;
pub use survey::Survey;

/// What the user knows.
#[derive(Clone, Default)]
pub struct Request {
    /// As the scene is to name it, from the current folder.
    pub file: PathBuf,
    pub metres_per_unit: Option<f64>,
    pub drawn_at: Option<f64>,
    pub page: Option<usize>,
}

/// A drawing as it is understood.
pub struct Draft {
    /// The site, with no people.
    pub scene: Scene,
    pub survey: Survey,
    /// Sentences: what was understood, and then what is in doubt.
    pub account: Vec<String>,
    pub doubts: Vec<String>,
    drawing: Rc<Drawing>,
    drawings: Drawings,
    keys: Keys,
    ways: Vec<Way>,
}

impl Draft {
    pub fn of(request: &Request) -> Result<Self> {
        let mut reading = Reading {
            page: request.page,
            georeference: None,
        };
        let drawing = Rc::new(formats::read(&request.file, reading, None)?);
        reading.georeference = drawing.georeference;
        let mut roles = guess::by_name(&drawing);
        ensure!(
            drawing
                .layers
                .values()
                .any(|layer| !layer.figures.is_empty()),
            nothing_built(&drawing)
        );
        let mut units = units_of(&drawing, &roles, request)?;
        let mut doubts = guess::by_shape(&drawing, &mut roles, whole(&units));
        if !doubts.is_empty() {
            // Now that the walls are known, they are a better witness.
            units = units_of(&drawing, &roles, request)?;
            roles = guess::by_name(&drawing);
            doubts = guess::by_shape(&drawing, &mut roles, whole(&units));
        }
        let is_built = |(name, part): (&&str, &Part)| {
            matches!(part, Part::Walls | Part::Floor | Part::Columns)
                && !drawing.layers[*name].figures.is_empty()
        };
        ensure!(roles.iter().any(is_built), nothing_built(&drawing));
        let mut keys = Keys::of(&drawing, &roles, &units, reading)?;
        let drawings = Drawings::with(request.file.clone(), reading, drawing.clone());
        let mut ways = connections::of(&drawing, &roles, &keys);
        let surveyed = |keys: &Keys, ways: &[Way]| -> Result<_> {
            let text = keys.text(&request.file) + &connections::text(ways, keys, false);
            let scene = Scene::parse_with(&text, Path::new("the scene for it"), drawings.clone())?;
            Ok((Survey::of(&scene), scene))
        };
        let (mut survey, mut scene) = surveyed(&keys, &ways)?;
        if drawing.model.is_none() && !survey.porch_edges.is_empty() {
            keys.no_wall_at = survey.porch_edges;
            (survey, scene) = surveyed(&keys, &ways)?;
        }
        for _try in 0..3 {
            if connections::wind_on(&mut ways, &scene) {
                (survey, scene) = surveyed(&keys, &ways)?;
            }
        }
        connections::drop_unusable(&mut ways, &scene);
        let mut draft = Self {
            account: Vec::new(),
            doubts: Vec::new(),
            scene,
            survey,
            drawing: drawing.clone(),
            drawings,
            keys,
            ways,
        };
        draft.account = account::understood(&draft, &units, request);
        draft.doubts = account::doubts(&draft, &units, request, doubts);
        Ok(draft)
    }

    /// The scene, which names the drawing as `file`. Its entrances and goals are only offered, in comments.
    pub fn text(&self, file: &Path) -> String {
        self.keys.text(file)
            + &connections::text(&self.ways, &self.keys, true)
            + &starter::doors(self, false)
    }

    /// The same with people, models and tokens, ready for a table; and that as a scene at `path`.
    pub fn starter(&self, file: &Path, path: &Path) -> Result<(String, Scene)> {
        let text = self.keys.text(file)
            + &connections::text(&self.ways, &self.keys, true)
            + &starter::doors(self, true)
            + &starter::things_to_move();
        Scene::parse_with(&text, path, self.drawings.clone()).map(|scene| (text, scene))
    }
}

fn whole(units: &Guess) -> f64 {
    units.metres_per_unit * units.drawn_at.unwrap_or(1.0)
}

fn units_of(drawing: &Drawing, roles: &Roles, request: &Request) -> Result<Guess> {
    let is_given =
        request.metres_per_unit.is_some() || request.drawn_at.is_some() || drawing.model.is_some();
    let given = request
        .metres_per_unit
        .or(drawing.metres_per_unit)
        .filter(|_| is_given);
    let given = given.map(|metres_per_unit| Guess {
        metres_per_unit,
        drawn_at: request.drawn_at,
        grounds: Vec::new(),
        is_doubtful: false,
    });
    ensure!(
        given.is_some() || !is_given,
        "{} does not say how large its sheet is; give --units too, which is the paper in one of its units.",
        drawing.name
    );
    given.or_else(|| Evidence::of(drawing, roles).guess(drawing)).ok_or_else(|| {
        anyhow!("{} is at the size of its sheet, and nothing in it tells the scale; give that, as `--drawn-at 100` for 1:100.", drawing.name)
    })
}

fn nothing_built(drawing: &Drawing) -> anyhow::Error {
    let why: String = drawing
        .missing
        .iter()
        .map(|why| format!(" Walls may be missing, as {why}."))
        .collect();
    anyhow!(
        "{} has nothing that looks like walls or a floor; put those on a layer called \"walls\" or \"floor\". Its layers are {}.{why}",
        drawing.name,
        drawing.list_layers()
    )
}
