//! The program as a user or a script meets it.

mod folder;
mod previewing;
mod testing;
