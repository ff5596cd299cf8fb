//! Where a roster's bytes are.

use std::any::Any;
use std::io::{Read, Seek};

pub(super) trait Source: Read + Seek + Send + Any {}
impl<T: Read + Seek + Send + Any> Source for T {}

/// `source`, with a position that nobody else moves.
pub(super) fn private(source: impl Source) -> Box<dyn Source> {
    let source: Box<dyn Source> = Box::new(source);
    #[cfg(unix)]
    let source = unix::Positioned::if_file(source);
    source
}

#[cfg(unix)]
mod unix {
    use std::any::Any;
    use std::fs::File;
    use std::io::{self, Read, Seek, SeekFrom};
    use std::os::unix::fs::FileExt;

    use super::Source;

    /// A file that is read without the system's offset, which forked processes share.
    pub(super) struct Positioned {
        file: File,
        position: u64,
    }

    impl Positioned {
        pub(super) fn if_file(source: Box<dyn Source>) -> Box<dyn Source> {
            if !(&*source as &dyn Any).is::<File>() {
                return source;
            }
            let file = (source as Box<dyn Any>).downcast().expect("it is a file");
            Box::new(Self { file: *file, position: 0 })
        }
    }

    impl Read for Positioned {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            self.file.read_at(bytes, self.position).inspect(|&len| self.position += len as u64)
        }
    }

    impl Seek for Positioned {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.position = match to {
                SeekFrom::Start(position) => position,
                SeekFrom::Current(step) => self.position.saturating_add_signed(step),
                SeekFrom::End(_) => self.file.seek(to)?,
            };
            Ok(self.position)
        }
    }
}
