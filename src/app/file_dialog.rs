//! The system's file dialog, which the window polls instead of waiting for.

use std::{
    path::PathBuf,
    sync::mpsc::{self, Receiver, TryRecvError},
};

#[derive(Default)]
pub(super) struct FileDialog {
    /// While it is open. It delivers `None` if the user cancels.
    answer: Option<Receiver<Option<PathBuf>>>,
}

impl FileDialog {
    /// Does nothing while it is open. macOS needs a dialog to be created on the main thread, but any thread may wait
    /// for it.
    pub fn open<Choice: Future<Output = Option<rfd::FileHandle>> + Send + 'static>(
        &mut self,
        ask: impl FnOnce(rfd::AsyncFileDialog) -> Choice,
    ) {
        self.answer.get_or_insert_with(|| {
            let (sender, receiver) = mpsc::channel();
            let choice = ask(rfd::AsyncFileDialog::new());
            std::thread::spawn(move || _ = sender.send(pollster::block_on(choice).map(|file| file.path().to_owned())));
            receiver
        });
    }

    /// The chosen path, once, after the dialog has closed.
    pub fn take_chosen(&mut self) -> Option<PathBuf> {
        let answer = self.answer.as_ref()?.try_recv();
        self.answer.take_if(|_| answer != Err(TryRecvError::Empty));
        answer.ok().flatten()
    }
}
