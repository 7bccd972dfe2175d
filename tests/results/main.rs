//! What a solve gives back, and how a run is steered.

#[path = "../common/mod.rs"]
mod common;

mod explaining;
mod lazy;
mod printing;
mod ranking;
mod resolving;
mod sensitivity;
mod statistics;
mod steering;
#[cfg(feature = "serde")]
mod storing;
mod symmetric;
mod violating;
