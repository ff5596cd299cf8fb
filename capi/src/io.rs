//! Where bytes come from and go to: the caller's memory, or the caller's callbacks.

use std::ffi::{c_int, c_void};
use std::io::{self, Read, Write};

use fdgs::{Error, Message};

use crate::array;
use crate::call::{given, guard};
use crate::status::{FDGS_SHORT_BUFFER, Failure, FdgsStatus};

/// An input. Set `data` and `len`, or else `read` and `context`; leave the rest zero.
#[repr(C)]
pub struct FdgsSource {
    /// The bytes. It may be null if `len` is 0.
    data: *const u8,
    /// How many there are.
    len: usize,
    /// Puts up to `capacity` bytes into `buffer`, and returns how many: 0 at the end, -1 on failure.
    read: Option<extern "C" fn(context: *mut c_void, buffer: *mut u8, capacity: usize) -> isize>,
    /// Passed to `read`.
    context: *mut c_void,
}

/// An output. Set `data` and `capacity`, or else `write` and `context`; leave the rest zero.
#[repr(C)]
pub struct FdgsSink {
    /// The buffer. It may be null if `capacity` is 0, to learn the length.
    data: *mut u8,
    /// The bytes that it has room for.
    capacity: usize,
    /// Takes all `len` bytes, and returns 0, or anything else on failure.
    write: Option<extern "C" fn(context: *mut c_void, bytes: *const u8, len: usize) -> c_int>,
    /// Passed to `write`.
    context: *mut c_void,
    /// Set by the library to the length of the output, whether or not it fits.
    len: usize,
}

/// A source being read.
pub(crate) struct Reader<'a> {
    source: &'a FdgsSource,
    /// What is left of its memory.
    rest: &'a [u8],
}

/// Starts to read the argument of this `name`.
pub(crate) fn reader<'a>(
    source: Option<&'a FdgsSource>,
    name: &str,
) -> Result<Reader<'a>, Failure> {
    let source = given(source, name)?;
    // SAFETY: only C can build a source, and it promises `len` bytes that stay as they are during
    // the call.
    let rest = unsafe { array::items(source.data, source.len, format_args!("{name}->data")) }?;
    Ok(Reader { source, rest })
}

/// Hashes the argument called `message`.
pub(crate) fn hash(message: Option<&FdgsSource>) -> Result<Message, Failure> {
    let reader = reader(message, "message")?;
    Ok(match reader.memory() {
        Some(bytes) => bytes.into(),
        None => Message::read(reader)?,
    })
}

impl<'a> Reader<'a> {
    /// The bytes that are left, unless they come from a callback.
    pub(crate) fn memory(&self) -> Option<&'a [u8]> {
        self.source.read.is_none().then_some(self.rest)
    }
}

impl Read for Reader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(read) = self.source.read else { return self.rest.read(buffer) };
        let count = usize::try_from(read(self.source.context, buffer.as_mut_ptr(), buffer.len()));
        let count = count.ok().filter(|&count| count <= buffer.len());
        count.ok_or_else(|| io::Error::other("the read callback failed"))
    }
}

/// A sink being written. Past the end of its buffer, it only counts.
pub(crate) struct Writer<'a>(&'a mut FdgsSink);

/// Lets `produce` write to the argument of this `name`.
pub(crate) fn fill<T>(
    sink: Option<&mut FdgsSink>,
    name: &str,
    produce: impl FnOnce(Writer<'_>) -> Result<T, Error>,
) -> Result<T, Failure> {
    let sink = given(sink, name)?;
    sink.len = 0;
    array::check(sink.data, sink.capacity, format_args!("{name}->data"))?;
    let result = produce(Writer(sink))?;
    if sink.write.is_none() && sink.len > sink.capacity {
        let cause = format!("{name} took {} bytes, but has room for {}", sink.len, sink.capacity);
        return Err(Failure::new(FDGS_SHORT_BUFFER, cause));
    }
    Ok(result)
}

/// Writes what `encode` gives to the argument called `out`.
pub(crate) fn save<B: AsRef<[u8]>>(
    out: Option<&mut FdgsSink>,
    encode: impl FnOnce() -> Result<B, Failure>,
) -> FdgsStatus {
    guard(|| {
        let bytes = encode()?;
        fill(out, "out", |mut out| Ok(out.write_all(bytes.as_ref())?))
    })
}

impl Write for Writer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (sink, end) = (&*self.0, self.0.len.saturating_add(bytes.len()));
        if let Some(write) = sink.write {
            if write(sink.context, bytes.as_ptr(), bytes.len()) != 0 {
                return Err(io::Error::other("the write callback failed"));
            }
        } else if !bytes.is_empty() && end <= sink.capacity {
            // SAFETY: only C can build a sink, and it promises `capacity` writable bytes that no
            // input of the call shares. The copy ends within them.
            unsafe { sink.data.add(sink.len).copy_from(bytes.as_ptr(), bytes.len()) };
        }
        self.0.len = end;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
