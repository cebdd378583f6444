//! Splits GPU commands into submissions of bounded work, since Windows resets a GPU that spends two seconds on one.

use wgpu::{CommandEncoder, ComputePass};

use super::{BoundComputePipeline, Gpu};
use crate::Error;

/// The most work in one submission, where a unit is one person in one stage of a step. This much takes a software
/// adapter half a second on two cores.
pub(super) const MOST_WORK: u64 = 1 << 20;

/// A command encoder that submits by itself whenever its work would pass the bound.
pub(crate) struct CommandBatch<'gpu> {
    gpu: &'gpu Gpu,
    /// The open compute pass, which consecutive dispatches share.
    pass: Option<ComputePass<'static>>,
    encoder: CommandEncoder,
    /// The work recorded in `encoder` so far.
    work: u64,
}

impl Gpu {
    /// Records commands and submits them. A single command that exceeds the bound gets a submission to itself.
    pub fn submit_batch(&self, record: impl FnOnce(&mut CommandBatch)) -> Result<(), Error> {
        self.attempt("its commands", || {
            let mut batch = CommandBatch { gpu: self, pass: None, encoder: self.encoder(), work: 0 };
            record(&mut batch);
            batch.pass = None;
            self.send(batch.encoder);
            Ok(())
        })
    }

    /// Records commands into one submission, whatever their work.
    pub fn submit(&self, record: impl FnOnce(&mut CommandEncoder)) -> Result<(), Error> {
        self.submit_batch(|batch| record(&mut batch.encoder))
    }

    fn encoder(&self) -> CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    fn send(&self, encoder: CommandEncoder) {
        #[cfg(test)]
        super::testing::SUBMISSIONS.set(super::testing::SUBMISSIONS.get() + 1);
        self.queue.submit([encoder.finish()]);
    }
}

impl CommandBatch<'_> {
    /// Counts `work`, after submitting what is recorded if the sum would pass the bound.
    fn reserve_work(&mut self, work: u64) {
        if self.work > 0 && self.work + work > self.gpu.most_work {
            self.pass = None;
            self.gpu.send(std::mem::replace(&mut self.encoder, self.gpu.encoder()));
            self.work = 0;
        }
        self.work += work;
    }

    /// The encoder, for commands that amount to `work`.
    pub fn encoder(&mut self, work: u64) -> &mut CommandEncoder {
        self.reserve_work(work);
        self.pass = None;
        &mut self.encoder
    }

    pub fn dispatch(&mut self, pipeline: &BoundComputePipeline, threads: u32, work: u64) {
        self.reserve_work(work);
        let begin = || self.encoder.begin_compute_pass(&Default::default()).forget_lifetime();
        pipeline.dispatch(self.pass.get_or_insert_with(begin), threads);
    }
}
