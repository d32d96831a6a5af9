//! A tabletop crowd simulator: move physical models, and projected walkers react.
//!
//! Most people want the `crowdtable` program. To put its crowd in a program of your own, see [`Simulation`].

#![cfg_attr(not(feature = "internals"), warn(missing_docs))]
// The library logs through `tracing`, and only `cli` decides what is printed.
#![warn(clippy::print_stderr, clippy::print_stdout)]

mod analysis;
mod calibration;
mod camera;
mod cli;
mod crowd;
mod detection;
mod display;
mod drafting;
mod embedding;

mod files;
mod geometry;
mod lettering;
mod page;
mod plans;
mod print;
mod render;
mod report;
mod review;
mod rig;
mod scanning;
mod scene;
mod table;
mod threads;
mod tracking;
mod tuio;

pub use cli::run_command_line;
pub use embedding::{Counts, Error, Simulation, Walker};

/// The private modules, for this package's tests and benchmarks alone.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    macro_rules! open {
        ($($module:ident),*) => {$(
            pub mod $module {
                pub use crate::$module::*;
            }
        )*};
    }
    open!(
        analysis,
        calibration,
        camera,
        crowd,
        detection,
        display,
        drafting,
        files,
        geometry,
        lettering,
        page,
        plans,
        print,
        render,
        report,
        review,
        rig,
        scanning,
        scene,
        table,
        threads,
        tracking,
        tuio
    );
}
