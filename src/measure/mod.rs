//! What is read off a run.

mod trajectories;

pub(crate) use trajectories::Trajectories;
