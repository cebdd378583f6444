//! The search that fits a scene to a recording, and the defaults to the laboratory. `validation` includes this file.
//!
//! Runs are slow and noisy, but each gives many figures. So, as in response surface methods, each round runs points round
//! the estimate, fits a linear model of every figure to the runs so far, and moves to where that model has the least loss.

use std::ops::ControlFlow;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// Seeds up to this are never searched with, so that they are left for checking.
pub const LAST_CHECKING_SEED: u64 = 1000;
/// With each round, the weight of earlier runs falls by this factor.
const MEMORY: f64 = 0.65;
/// By the last round, the spread has shrunk to this share of the first.
const LAST_SPREAD: f64 = 0.4;

/// A point's coordinates are shares of the parameters' ranges, from 0 to 1.
pub struct Search {
    pub start: Vec<f64>,
    /// How far the first round's points lie from the estimate, as such a share. No round moves it farther.
    pub spread: f64,
    /// Each pair lies on opposite sides of the estimate, and has a seed of its own.
    pub pairs: u64,
    pub rounds: u32,
    /// The loss that a move of one parameter by a whole spread must gain, so that noise does not drive the estimate.
    pub caution: f64,
}

struct Run {
    point: Vec<f64>,
    figures: Vec<f64>,
    weight: f64,
}

/// 1 or −1, at random.
fn sign(seed: u64, coordinate: usize) -> f64 {
    let mixed = (seed << 16 | coordinate as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    if (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 63 == 0 { 1.0 } else { -1.0 }
}

/// Weighted least squares. Each figure has a column: its slopes for each spread, and last its value at `centre`.
fn linear_model(runs: &[Run], centre: &[f64], spread: f64) -> Option<DMatrix<f64>> {
    /// Keeps the equations solvable while there are fewer runs than parameters.
    const RIDGE: f64 = 0.1;
    let term = |run: &Run, index: usize| centre.get(index).map_or(1.0, |centre| (run.point[index] - centre) / spread);
    let terms =
        DMatrix::from_fn(runs.len(), centre.len() + 1, |run, index| runs[run].weight.sqrt() * term(&runs[run], index));
    let figures = DMatrix::from_fn(runs.len(), runs.first()?.figures.len(), |run, index| {
        runs[run].weight.sqrt() * runs[run].figures[index]
    });
    let mut normal = terms.tr_mul(&terms);
    (0..centre.len()).for_each(|index| normal[(index, index)] += RIDGE);
    Some(normal.cholesky()?.solve(&terms.tr_mul(&figures)))
}

impl Search {
    /// The point within a spread of `centre` at which the model has the least loss, by a compass search.
    fn best_near(
        &self,
        model: &DMatrix<f64>,
        centre: &[f64],
        spread: f64,
        loss: &impl Fn(&[f64], &[f64]) -> f64,
    ) -> Vec<f64> {
        let cost = |point: &[f64]| {
            let moves: Vec<f64> = point.iter().zip(centre).map(|(own, centre)| (own - centre) / spread).collect();
            let figures = model.tr_mul(&DVector::from_iterator(moves.len() + 1, moves.iter().copied().chain([1.0])));
            loss(point, figures.as_slice()) + self.caution * moves.iter().map(|own| own * own).sum::<f64>()
        };
        let mut best = (centre.to_vec(), cost(centre));
        for sweep in 0..200 {
            let stride = 0.2 * spread * 0.98f64.powi(sweep);
            for (index, step) in (0..centre.len()).flat_map(|index| [(index, stride), (index, -stride)]) {
                let mut point = best.0.clone();
                point[index] =
                    (point[index] + step).clamp(centre[index] - spread, centre[index] + spread).clamp(0.0, 1.0);
                let cost = cost(&point);
                if cost < best.1 {
                    best = (point, cost);
                }
            }
        }
        best.0
    }

    /// `run` gives the figures at a point with a seed, always as many. `loss` judges a point with its figures. `on_round`
    /// gets each round's number from 1 and its estimate, and may stop the search, which then drops that round.
    pub fn minimise(
        &self,
        run: impl Fn(&[f64], u64) -> Vec<f64> + Sync,
        loss: impl Fn(&[f64], &[f64]) -> f64,
        mut on_round: impl FnMut(u32, &[f64]) -> ControlFlow<()>,
    ) -> Vec<f64> {
        let mut estimate = self.start.clone();
        let mut runs: Vec<Run> = Vec::new();
        for round in 0..self.rounds {
            let spread = self.spread * LAST_SPREAD.powf(f64::from(round) / f64::from(self.rounds));
            runs.iter_mut().for_each(|run| run.weight *= MEMORY);
            runs.par_extend((0..2 * self.pairs).into_par_iter().map(|number| {
                let seed = LAST_CHECKING_SEED + 1 + u64::from(round) * self.pairs + number / 2;
                let reach = if number % 2 == 0 { spread } else { -spread };
                let point: Vec<f64> = estimate
                    .iter()
                    .enumerate()
                    .map(|(index, own)| (own + reach * sign(seed, index)).clamp(0.0, 1.0))
                    .collect();
                Run { figures: run(&point, seed), point, weight: 1.0 }
            }));
            let Some(model) = linear_model(&runs, &estimate, spread) else { break };
            let next = self.best_near(&model, &estimate, spread, &loss);
            if on_round(round + 1, &next).is_break() {
                break;
            }
            estimate = next;
        }
        estimate
    }
}
