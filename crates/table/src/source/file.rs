use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// One open file, read from any number of independent positions.
#[derive(Debug)]
pub(crate) struct SharedFile {
    file: Arc<Mutex<File>>,
    path: Option<Arc<Path>>,
    length: u64,
    /// The bytes read so far, from all positions.
    traffic: Arc<AtomicU64>,
    position: u64,
}

impl SharedFile {
    /// A pipe is first copied, since every format is read more than once.
    pub(crate) fn open(path: &Path) -> io::Result<SharedFile> {
        let file = File::open(path)?;
        let kind = file.metadata()?.file_type();
        if kind.is_file() {
            return SharedFile::new(file, Some(path.into()));
        }
        #[cfg(unix)]
        if !std::os::unix::fs::FileTypeExt::is_fifo(&kind) {
            return Err(io::Error::other("it is a device; name a file or a pipe"));
        }
        SharedFile::copy_of(file)
    }

    /// The bytes, in a nameless temporary file.
    pub(crate) fn copy_of(mut bytes: impl Read) -> io::Result<SharedFile> {
        let mut copy = tempfile::tempfile()?;
        while io::copy(&mut bytes.by_ref().take(1 << 24), &mut copy)? > 0 {
            benefair_cohort::checkpoint();
        }
        SharedFile::new(copy, None)
    }

    fn new(file: File, path: Option<Arc<Path>>) -> io::Result<SharedFile> {
        let length = file.metadata()?.len();
        Ok(SharedFile { file: Arc::new(Mutex::new(file)), path, length, traffic: Arc::default(), position: 0 })
    }

    /// A copy with other bytes at some positions.
    pub(super) fn corrected(&self, corrections: &[(u64, Vec<u8>)]) -> io::Result<SharedFile> {
        let copy = SharedFile::copy_of(self.rewound())?;
        for (start, bytes) in corrections {
            let mut file = copy.file.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(*start))?;
            file.write_all(bytes)?;
        }
        Ok(copy)
    }

    pub(crate) fn rewound(&self) -> SharedFile {
        self.at(0)
    }

    pub(super) fn at(&self, position: u64) -> SharedFile {
        SharedFile {
            file: self.file.clone(),
            path: self.path.clone(),
            length: self.length,
            traffic: self.traffic.clone(),
            position,
        }
    }

    /// Nothing is allocated for a range that lies outside the file.
    pub(super) fn bytes_at(&self, start: u64, length: usize) -> io::Result<Vec<u8>> {
        if start.saturating_add(length as u64) > self.length {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "a part of it lies past its end"));
        }
        let mut bytes = vec![0; length];
        self.at(start).read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// None for a copy.
    pub(super) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.traffic.load(Ordering::Relaxed)
    }

    /// Tells how many bytes have been read since now.
    pub(super) fn counter(&self) -> impl Fn() -> u64 + use<> {
        let (file, before) = (self.rewound(), self.bytes_read());
        move || file.bytes_read() - before
    }

    pub(super) fn length(&self) -> u64 {
        self.length
    }
}

impl Read for SharedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        let read = file.read(buffer)?;
        self.position += read as u64;
        self.traffic.fetch_add(read as u64, Ordering::Relaxed);
        Ok(read)
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or_else(|| io::Error::other("a position lies outside the file"))?;
        Ok(self.position)
    }
}
