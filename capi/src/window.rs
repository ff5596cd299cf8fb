//! Verifying against any of several epochs.

use std::mem::MaybeUninit;

use fdgs::{Epoch, Window};

use crate::array;
use crate::call::{answer, create, given};
use crate::group::FdgsEpoch;
use crate::io::{FdgsSource, hash, reader};
use crate::status::{Failure, FdgsStatus};
use crate::time::FdgsTime;

/// Several epochs of one group, any of which a service accepts.
pub struct FdgsWindow(Window);

/// An array of epochs.
#[repr(transparent)]
pub struct FdgsEpochs(*const *const FdgsEpoch);

impl FdgsEpochs {
    pub(crate) fn get(&self, count: usize) -> Result<Vec<Epoch>, Failure> {
        // SAFETY: only C can build this type, and it promises `count` handles that are null or
        // outlive the call. Such a pointer has the layout of an optional reference.
        let epochs = unsafe { array::items(self.0.cast::<Option<&FdgsEpoch>>(), count, "epochs") }?;
        epochs.iter().map(|&epoch| Ok(given(epoch, "an epoch")?.0.clone())).collect()
    }
}

/// Makes a window of `count` epochs, which may be freed afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_window_new(
    epochs: FdgsEpochs,
    count: usize,
    out: Option<&mut MaybeUninit<Option<Box<FdgsWindow>>>>,
) -> FdgsStatus {
    create(out, || Ok(FdgsWindow(Window::new(epochs.get(count)?)?)))
}

/// Like `fdgs_verify_at`, against the epoch that `signature` names, whose number it gives.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_window_verify_at(
    window: Option<&FdgsWindow>,
    message: Option<&FdgsSource>,
    signature: Option<&FdgsSource>,
    time: FdgsTime,
    out: Option<&mut MaybeUninit<u64>>,
) -> FdgsStatus {
    answer(out, || {
        let (window, signature) = (&given(window, "window")?.0, reader(signature, "signature")?);
        let (time, message) = (time.get("time")?, hash(message)?);
        let signature = window.select(signature)?;
        let epoch = signature.epoch().clone();
        epoch.verify_at(message, signature, time)?;
        Ok(epoch.number())
    })
}

/// Frees a window.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_window_free(window: Option<Box<FdgsWindow>>) {
    drop(window);
}
