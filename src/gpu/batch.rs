//! Commands that are cut into submissions of bounded work. Windows resets a GPU that spends two seconds on one.

use wgpu::{CommandEncoder, ComputePass};

use super::{BoundComputePipeline, Gpu};
use crate::Error;

/// The unit of work is one person in one stage of a step. This much takes a software adapter on two cores half a second.
pub(super) const MOST_WORK: u64 = 1 << 20;

pub(crate) struct Batch<'gpu> {
    gpu: &'gpu Gpu,
    /// Dispatches that follow each other share one.
    pass: Option<ComputePass<'static>>,
    encoder: CommandEncoder,
    /// In `encoder`.
    work: u64,
}

impl Gpu {
    /// A single command that is more than the bound gets a submission to itself.
    pub fn submit_batch(&self, record: impl FnOnce(&mut Batch)) -> Result<(), Error> {
        self.attempt("its commands", || {
            let mut batch = Batch { gpu: self, pass: None, encoder: self.encoder(), work: 0 };
            record(&mut batch);
            batch.pass = None;
            self.send(batch.encoder);
            Ok(())
        })
    }

    /// All in one submission.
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

impl Batch<'_> {
    fn make_room(&mut self, work: u64) {
        if self.work > 0 && self.work + work > self.gpu.most_work {
            self.pass = None;
            self.gpu.send(std::mem::replace(&mut self.encoder, self.gpu.encoder()));
            self.work = 0;
        }
        self.work += work;
    }

    /// For commands of so much work.
    pub fn encoder(&mut self, work: u64) -> &mut CommandEncoder {
        self.make_room(work);
        self.pass = None;
        &mut self.encoder
    }

    pub fn dispatch(&mut self, kernel: &BoundComputePipeline, threads: u32, work: u64) {
        self.make_room(work);
        let begin = || self.encoder.begin_compute_pass(&Default::default()).forget_lifetime();
        kernel.dispatch(self.pass.get_or_insert_with(begin), threads);
    }
}
