//! Verifying against any of several epochs.

use std::mem::MaybeUninit;

use fdgs::Window;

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
    fn get(&self, position: usize) -> Result<&FdgsEpoch, Failure> {
        if self.0.is_null() {
            return Err(Failure::null("epochs"));
        }
        // SAFETY: only C can build this type, and it promises an array that reaches past every
        // position below its count, of handles that are null or outlive the call.
        given(unsafe { (*self.0.add(position)).as_ref() }, "an epoch")
    }
}

/// Makes a window of `count` epochs, which may be freed afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn fdgs_window_new(
    epochs: FdgsEpochs,
    count: usize,
    out: Option<&mut MaybeUninit<Option<Box<FdgsWindow>>>>,
) -> FdgsStatus {
    create(out, || {
        let epochs = (0..count).map(|position| Ok(epochs.get(position)?.0.clone()));
        Ok(FdgsWindow(Window::new(epochs.collect::<Result<Vec<_>, Failure>>()?)?))
    })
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
