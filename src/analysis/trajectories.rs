//! Trajectories in PedPy's text format.

use std::fmt::Write;

use anyhow::Result;

use crate::crowd::{STEP_S, Simulation};
use crate::files::AtomicFile;
use crate::files::rounded;

const FRAMES_A_SECOND: f64 = 10.0;

/// A file that appears at its path only when it is finished.
pub struct TrajectoryFile {
    file: AtomicFile,
    next_frame: u64,
}

impl TrajectoryFile {
    pub fn begin(mut file: AtomicFile) -> Result<Self> {
        let header = format!("# framerate: {FRAMES_A_SECOND}\n# id frame x/m y/m z/m\n");
        file.append(header.as_bytes())?;
        Ok(Self {
            file,
            next_frame: 0,
        })
    }

    /// Writes a frame if one is due. Call it at the start and after every step.
    pub fn record(&mut self, simulation: &Simulation) -> Result<()> {
        let frame = self.next_frame;
        if simulation.time_s() + STEP_S / 2.0 < frame as f64 / FRAMES_A_SECOND {
            return Ok(());
        }
        self.next_frame += 1;
        let mut rows = String::new();
        for walker in simulation.snapshot().walkers {
            let at = simulation.scene().levels.sheet.folded(walker.at);
            writeln!(
                rows,
                "{} {frame} {:.3} {:.3} {}",
                walker.id,
                at.x,
                at.y,
                rounded(walker.elevation_m.into(), 3) + 0.0
            )?;
        }
        self.file.append(rows.as_bytes())
    }

    pub fn finish(self) -> Result<()> {
        self.file.commit()
    }
}
