use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// One open file, read from any number of independent positions.
#[derive(Debug)]
pub(crate) struct SharedFile {
    file: Arc<Mutex<File>>,
    length: u64,
    /// The bytes read so far, from all positions.
    traffic: Arc<AtomicU64>,
    position: u64,
}

impl SharedFile {
    /// A pipe is first copied to a nameless temporary file, since every format is read more than once.
    pub(crate) fn open(path: &Path) -> io::Result<SharedFile> {
        if path.is_dir() {
            return Err(io::Error::other("it is a folder; name the file that holds the table"));
        }
        let mut file = File::open(path)?;
        let kind = file.metadata()?.file_type();
        if !kind.is_file() {
            #[cfg(unix)]
            if !std::os::unix::fs::FileTypeExt::is_fifo(&kind) {
                return Err(io::Error::other("it is a device; name a file or a pipe"));
            }
            let mut copy = tempfile::tempfile()?;
            io::copy(&mut file, &mut copy)?;
            file = copy;
        }
        let length = file.metadata()?.len();
        Ok(SharedFile { file: Arc::new(Mutex::new(file)), length, traffic: Arc::default(), position: 0 })
    }

    pub(crate) fn rewound(&self) -> SharedFile {
        SharedFile { file: self.file.clone(), length: self.length, traffic: self.traffic.clone(), position: 0 }
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.traffic.load(Ordering::Relaxed)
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
