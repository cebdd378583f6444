//! A file dialog that the window does not wait for.

use std::{
    path::PathBuf,
    sync::mpsc::{self, Receiver, TryRecvError},
};

#[derive(Default)]
pub(super) struct Dialog(Option<Receiver<Option<PathBuf>>>);

impl Dialog {
    /// Does nothing while one is open. macOS wants a dialog made on the main thread; any thread may wait for it.
    pub fn open<Choice: Future<Output = Option<rfd::FileHandle>> + Send + 'static>(
        &mut self,
        ask: impl FnOnce(rfd::AsyncFileDialog) -> Choice,
    ) {
        self.0.get_or_insert_with(|| {
            let ((sender, receiver), choice) = (mpsc::channel(), ask(rfd::AsyncFileDialog::new()));
            std::thread::spawn(move || _ = sender.send(pollster::block_on(choice).map(|file| file.path().to_owned())));
            receiver
        });
    }

    pub fn chosen(&mut self) -> Option<PathBuf> {
        let answer = self.0.as_ref()?.try_recv();
        self.0.take_if(|_| answer != Err(TryRecvError::Empty));
        answer.ok().flatten()
    }
}
