//! The crowd, through its library interface and through `crowdtable simulate`.
#![cfg(feature = "internals")]

mod arrivals;
mod bad_input;
mod capacity;
mod command;
mod controls;
mod embedding;
mod exits;
mod gates;
mod journeys;
mod moves;
mod populations;
mod properties;
mod queues;
mod rimea;
mod routes;
mod storeys;
mod support;
mod timetables;
mod traps;
mod turns;
mod walking;
