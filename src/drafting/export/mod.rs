//! A layout in its drawing's own coordinates and units, for CAD and GIS.

mod dxf;
mod geojson;
mod svg;

use crate::geometry::{Point, Polygon, Pose, Region, SiteM};
use crate::plans::drawing::Transform;
use crate::plans::model::Georeference;
use crate::scene::{LevelId, PlaceId, Scene};

#[derive(Clone, Copy)]
pub enum Format {
    Dxf,
    Svg,
    GeoJson,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Layer {
    Floor,
    Walls,
    Places,
    Models,
}

/// In the file's coordinates.
struct Item {
    layer: Layer,
    level: Option<String>,
    name: Option<String>,
    region: Region<SiteM>,
}

struct Sheet {
    items: Vec<Item>,
    metres_per_unit: f64,
    /// As in SVG.
    is_y_down: bool,
    georeference: Option<Georeference>,
}

/// `with_site` adds the floors and the walls, for a layout that is not laid over its drawing.
pub fn export(scene: &Scene, format: Format, with_site: bool) -> String {
    let sheet = Sheet::of(scene, with_site);
    match format {
        Format::Dxf => dxf::write(&sheet),
        Format::Svg => svg::write(&sheet),
        Format::GeoJson => geojson::write(&sheet),
    }
}

impl Sheet {
    fn of(scene: &Scene, with_site: bool) -> Self {
        let levels = &scene.levels;
        let plan_of = |level: LevelId| {
            scene
                .plans
                .iter()
                .find(|plan| plan.level == level)
                .or(scene.plans.first())
        };
        let item = |layer, name: Option<&String>, region: &Region<SiteM>, at: Point<SiteM>| {
            let level = levels.sheet.level_at(at);
            let to_file = plan_of(level).map_or(Transform::identity(), |plan| plan.to_file);
            Item {
                layer,
                level: levels.name_at(at).cloned(),
                name: name.cloned(),
                region: region
                    .map(|corner| to_file.transform_point(corner - levels.sheet.offset(level))),
            }
        };
        let fixed = |layer, name, region: &Region<SiteM>| {
            item(layer, name, region, region.outline.centroid())
        };
        let floors = scene
            .floors()
            .map(|floor| fixed(Layer::Floor, None, &floor.clone().into()));
        let walls = scene
            .fixed_solids()
            .map(|solid| fixed(Layer::Walls, None, &solid));
        let mut items: Vec<_> = floors.chain(walls).filter(|_| with_site).collect();
        let places = scene
            .fixed_outlines()
            .filter(|(place, _)| with_site || !matches!(place, PlaceId::Connector(_)));
        items.extend(places.map(|(place, outline)| {
            fixed(
                Layer::Places,
                Some(scene.name_of(place)),
                &outline.clone().into(),
            )
        }));
        for placed in scene
            .layout
            .pieces
            .iter()
            .filter(|placed| !scene.pieces[placed.piece].is_token())
        {
            let (name, footprint, Pose { centre, .. }) = (
                Some(&scene.pieces[placed.piece].name),
                scene.footprint(placed),
                placed.pose,
            );
            // A stair is on the plans of all its levels.
            let own = levels.sheet.level_at(centre);
            let mut shown_on = scene
                .connector_on(placed.piece)
                .map_or(vec![own], |(_, connector)| connector.levels.clone());
            shown_on.dedup();
            for shift in shown_on
                .into_iter()
                .map(|level| levels.sheet.offset(level) - levels.sheet.offset(own))
            {
                items.push(item(
                    Layer::Models,
                    name,
                    &footprint.map(|corner| corner + shift),
                    centre + shift,
                ));
            }
        }
        let plan = plan_of(levels.sheet.first);
        Self {
            items,
            metres_per_unit: plan.map_or(1.0, |plan| plan.metres_per_unit),
            is_y_down: plan.is_some_and(|plan| plan.to_file.m22 < 0.0),
            georeference: plan.and_then(|plan| plan.georeference),
        }
    }

    /// Of the models' names, in the file's units.
    fn text_height(&self) -> f64 {
        0.3 / self.metres_per_unit
    }

    /// To a tenth of a millimetre.
    fn rounded(&self, units: f64) -> f64 {
        crate::files::rounded(units, 4 + self.metres_per_unit.log10().ceil() as i32) + 0.0
    }
}

impl Item {
    fn kind(&self) -> &'static str {
        ["floor", "walls", "places", "models"][self.layer as usize]
    }

    fn layer_name(&self) -> String {
        format!(
            "crowdtable-{}{}",
            self.kind(),
            self.level
                .as_ref()
                .map_or(String::new(), |level| format!("-{level}"))
        )
    }

    fn rings(&self) -> impl Iterator<Item = &Polygon<SiteM>> {
        self.region.rings().filter(|ring| ring.corners.len() > 2)
    }
}
