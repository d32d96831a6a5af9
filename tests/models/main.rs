//! The papers' walking models, groups, fitting and annealing.
#![cfg(feature = "internals")]

mod additions;
mod every_model;
mod experiments;
mod fitting;
mod groups;
mod memory;
mod parameters;
mod reading;
mod sight;
mod social_force;
mod subgoal;
mod support;
