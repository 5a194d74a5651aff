//! Writing a file so that it appears whole or not at all, and telling a file from a device.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Refuses what exists and is no plain file. A pipe may never end, and merely opening a serial port resets the
/// controller on it, so check any path that somebody else's file or folder has given.
pub fn require_plain(path: &Path) -> io::Result<()> {
    match path.metadata() {
        Ok(found) if !found.is_file() => Err(io::Error::other("it is not a plain file")),
        _ => Ok(()),
    }
}

/// A file that has been written under another name, and has yet to be put in place.
pub struct Staged(Option<(NamedTempFile, PathBuf)>);

impl Staged {
    /// Lets `write` fill it. A device or a pipe is written to at once.
    pub fn new(
        target: &Path,
        write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> io::Result<Self> {
        let fill = |file: &File| {
            let mut writer = BufWriter::new(file);
            write(&mut writer).and_then(|()| writer.flush())
        };
        let Some(place) = place_of(target)? else {
            return fill(&File::options().write(true).open(target)?).map(|()| Self(None));
        };
        let temporary = temporary_beside(&place)?;
        if let Ok(replaced) = fs::metadata(&place) {
            temporary.as_file().set_permissions(replaced.permissions())?;
        }
        fill(temporary.as_file())?;
        temporary.as_file().sync_all()?;
        Ok(Self(Some((temporary, place))))
    }

    /// Puts it in place.
    pub fn commit(self) -> io::Result<()> {
        self.0.map_or(Ok(()), |(temporary, place)| Ok(temporary.persist(place).map(drop)?))
    }
}

/// The real path of the file to replace, through any links. A device or a pipe has none: it must be
/// written to, never replaced.
pub fn place_of(target: &Path) -> io::Result<Option<PathBuf>> {
    let is_a_folder = || io::Error::new(io::ErrorKind::IsADirectory, "it is a folder");
    match fs::metadata(target) {
        Ok(found) if found.is_dir() => Err(is_a_folder()),
        Ok(found) if found.is_file() => target.canonicalize().map(Some),
        Ok(_) => Ok(None),
        Err(_) if target.to_string_lossy().ends_with(std::path::is_separator) => Err(is_a_folder()),
        Err(_) if target == Path::new("-") => Err(io::Error::other("give a file's name, or /dev/stdout")),
        Err(_) => {
            let target = std::path::absolute(target)?;
            let (folder, name) = target.parent().zip(target.file_name()).ok_or_else(is_a_folder)?;
            Ok(Some(folder.canonicalize()?.join(name)))
        }
    }
}

/// The folder that a file is in.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file from which a rename can replace `place`.
pub fn temporary_beside(place: &Path) -> io::Result<NamedTempFile> {
    // Made as any new file is, so that it gets the user's usual permissions.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    tempfile::Builder::new().prefix(".pyrotwin-").make_in(folder_of(place), create)
}
