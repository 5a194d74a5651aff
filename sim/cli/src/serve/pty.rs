//! A pseudo-terminal, which a sender opens as it would a serial port.

use super::door::{Arrival, Door};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fd::OwnedFd;
use rustix::fs::{Mode, OFlags};
use rustix::io::{Errno, FdFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions, QueueSelector};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io, thread};

/// With no sender there is nothing to wait on, so it looks this often.
const LOOK_INTERVAL: Duration = Duration::from_millis(5);

pub(crate) struct Pty {
    master: OwnedFd,
    device: PathBuf,
    link: PathBuf,
    has_sender: bool,
}

fn open_device(device: &Path) -> io::Result<OwnedFd> {
    Ok(rustix::fs::open(device, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())?)
}

fn make_terminal() -> io::Result<(OwnedFd, PathBuf)> {
    let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    rustix::io::fcntl_setfd(&master, FdFlags::CLOEXEC)?;
    pty::grantpt(&master)?;
    pty::unlockpt(&master)?;
    let device = PathBuf::from(OsStr::from_bytes(pty::ptsname(&master, Vec::new())?.as_bytes()));
    // A terminal would echo the machine's replies back to it.
    let slave = open_device(&device)?;
    let mut modes = termios::tcgetattr(&slave)?;
    modes.make_raw();
    termios::tcsetattr(&slave, OptionalActions::Now, &modes)?;
    rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
    Ok((master, device))
}

impl Pty {
    /// Makes one, and a symbolic link to it. Only a link that a killed `serve` has left is replaced.
    pub(crate) fn open(link: &Path) -> io::Result<Self> {
        let is_stale = fs::read_link(link).is_ok_and(|target| target.starts_with("/dev") && !target.exists());
        if fs::symlink_metadata(link).is_ok() && !is_stale {
            let cure = "something of that name exists; remove it, unless another `serve` is using it";
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, cure));
        }
        let (master, device) = make_terminal()?;
        let pty = Self { master, device, link: link.into(), has_sender: false };
        pty.point_link().map(|()| pty)
    }

    pub(crate) fn device(&self) -> &Path {
        &self.device
    }

    fn point_link(&self) -> io::Result<()> {
        let temporary = self.link.with_added_extension(std::process::id().to_string());
        std::os::unix::fs::symlink(&self.device, &temporary)?;
        fs::rename(&temporary, &self.link).inspect_err(|_| _ = fs::remove_file(&temporary))
    }

    /// A real port forgets its unread bytes, and who had it to themselves, when it is closed.
    fn tidy_up(&mut self) -> io::Result<()> {
        match open_device(&self.device) {
            Ok(slave) => {
                termios::tcflush(&slave, QueueSelector::IFlush)?;
                Ok(termios::ioctl_tiocnxcl(&slave)?)
            }
            // The next sender has come already.
            Err(_) if !self.wait(Duration::ZERO)?.contains(PollFlags::HUP) => Ok(()),
            // The last one's claim shuts out even us, so only a new terminal will do.
            Err(_) => {
                (self.master, self.device) = make_terminal()?;
                self.point_link()
            }
        }
    }

    fn wait(&self, timeout: Duration) -> io::Result<PollFlags> {
        let mut waiting = [PollFd::new(&self.master, PollFlags::IN)];
        match poll(&mut waiting, Timespec::try_from(timeout).ok().as_ref()) {
            Ok(_) | Err(Errno::INTR) => Ok(waiting[0].revents()),
            Err(error) => Err(error.into()),
        }
    }
}

impl Door for Pty {
    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Arrival>> {
        let events = self.wait(if self.has_sender { timeout } else { Duration::ZERO })?;
        // A sender that wrote and left at once has still been.
        let is_there = events.contains(PollFlags::IN) || !events.contains(PollFlags::HUP);
        if is_there && !std::mem::replace(&mut self.has_sender, true) {
            return Ok(Some(Arrival::Came));
        }
        let mut buffer = [0; 4096];
        if events.contains(PollFlags::IN)
            && let Ok(count @ 1..) = rustix::io::read(&self.master, &mut buffer)
        {
            return Ok(Some(Arrival::Bytes(buffer[..count].into())));
        }
        if !events.contains(PollFlags::HUP) {
            return Ok(None);
        }
        if std::mem::take(&mut self.has_sender) {
            return self.tidy_up().map(|()| Some(Arrival::Left));
        }
        thread::sleep(timeout.min(LOOK_INTERVAL));
        Ok(None)
    }

    fn send(&mut self, bytes: &[u8]) {
        if self.has_sender {
            let _ = rustix::io::write(&self.master, bytes);
        }
    }

    fn has_flow_control(&self) -> bool {
        false
    }

    fn settling(&self) -> Duration {
        Duration::from_millis(250)
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if fs::read_link(&self.link).is_ok_and(|target| target == self.device) {
            let _ = fs::remove_file(&self.link);
        }
    }
}
