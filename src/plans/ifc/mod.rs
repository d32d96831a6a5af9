//! IFC building models, cut into a plan for each storey.

mod elements;
mod floors;
mod mesh;
mod stairs;
mod storeys;

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, ensure};

use super::drawing::{Drawing, Transform, list};
use super::model::{Model, Storey};
use crate::threads::catch_panic;
use elements::{File, Kind};
use floors::Floor;

pub fn read(bytes: &[u8], drawing: &mut Drawing) -> Result<()> {
    let mut file = open(bytes, &drawing.name)?;
    let elevations: Vec<f64> = file
        .storeys
        .iter()
        .map(|storey| storey.elevation_m)
        .collect();
    let cuts = file.cut_each(|element, mesh| storeys::cut(element.kind, mesh, &elevations));
    let mut unread = BTreeMap::<&str, usize>::new();
    let (mut floors, mut climbs) = (vec![Floor::default(); elevations.len()], Vec::new());
    for (element, cut) in file.elements.iter().zip(cuts) {
        let Some(cut) = cut else {
            *unread.entry(element.class).or_default() += usize::from(!matches!(
                element.kind,
                Kind::Furniture | Kind::Space | Kind::Other
            ));
            continue;
        };
        for (storey, share) in cut.shares {
            drawing.storey = storey as u16;
            floors[storey].take_in(share, drawing)?;
        }
        climbs.extend(cut.climb.map(|climb| (element, climb)));
    }
    let unread = unread.iter().filter(|(_, count)| **count > 0);
    for (class, count) in unread {
        drawing.missing.insert(format!("the shapes of {count} × {class} cannot be read; export the model as a Reference View, or with its shapes tessellated"));
    }
    let has_doors = floors.iter().any(Floor::has_doors);
    for (storey, floor) in file.storeys.iter_mut().zip(&floors) {
        storey.is_inhabited = if has_doors {
            floor.has_doors()
        } else {
            floor.has_walls
        };
    }
    let has_slabs: Vec<bool> = floors.iter().map(Floor::has_slabs).collect();
    let ways = stairs::Ways::of(climbs, &file.storeys, &has_slabs);
    for (index, (storey, floor)) in file.storeys.iter_mut().zip(floors).enumerate() {
        storey.is_inhabited |= has_slabs[index]
            && ways
                .connections
                .iter()
                .any(|way| way.storeys.contains(&index));
        drawing.storey = index as u16;
        let steps: Vec<_> = ways
            .steps
            .iter()
            .filter(|steps| steps.0 == index)
            .map(|steps| steps.1.clone())
            .collect();
        floor.draw(&steps, drawing)?;
    }
    remark_on_ways(&ways, &file.storeys, drawing);
    let has_openings = file.has_openings();
    // Where heights are from the sea, the lowest is nearest to 0.
    let inhabited = file.storeys.iter_mut().filter(|storey| storey.is_inhabited);
    inhabited
        .min_by(|a, b| a.elevation_m.abs().total_cmp(&b.elevation_m.abs()))
        .into_iter()
        .for_each(|ground| ground.is_ground = true);
    drawing.metres_per_unit = Some(1.0);
    drawing.from_file = Transform::scale(file.metres_per_unit, file.metres_per_unit);
    drawing.model = Some(Model {
        storeys: file.storeys,
        connections: ways.connections,
        has_openings,
    });
    Ok(())
}

fn open<'a>(bytes: &'a [u8], name: &str) -> Result<File<'a>> {
    let damaged = || {
        anyhow!(
            "{name} is cut short or is not IFC; export the model again as IFC 2x3 or 4, in a plain .ifc file."
        )
    };
    let has =
        |part: &[u8], mark: &[u8]| memchr::memmem::find(&part.to_ascii_uppercase(), mark).is_some();
    let (start, end) = (
        &bytes[..bytes.len().min(4096)],
        &bytes[bytes.len().saturating_sub(65_536)..],
    );
    ensure!(
        has(start, b"ISO-10303-21") && has(end, b"END-ISO-10303-21"),
        damaged()
    );
    let file = catch_panic(|| File::scan(bytes)).ok_or_else(damaged)?;
    ensure!(
        !file.storeys.is_empty(),
        "{name} has no storeys; export it with its levels (IfcBuildingStorey)."
    );
    ensure!(
        file.storeys.len() <= 200,
        "{name} has over 200 storeys; export a part of it."
    );
    Ok(file)
}

/// On what people walk over or through, though it is in the model.
fn remark_on_ways(ways: &stairs::Ways, storeys: &[Storey], drawing: &mut Drawing) {
    let places = list(ways.steps.iter().map(|(storey, outline)| {
        format!(
            "[{:.1}, {:.1}] on \"{}\"",
            outline.centroid().x,
            outline.centroid().y,
            storeys[*storey].name
        )
    }));
    if !places.is_empty() {
        drawing.remarks.push(format!("these stairs or ramps join no two storeys, and are walked over as if level, by wheelchairs too: at {places}"));
    }
    let others = drawing
        .layers
        .get("other elements")
        .map(|layer| layer.count);
    if let Some(count) = others {
        drawing.remarks.push(format!("people walk through {count} elements that say nothing of what they are, unless `furniture` names \"other elements\""));
    }
}
