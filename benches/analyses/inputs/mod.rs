//! The workloads' fact files.

pub mod generated;
pub mod java;

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::{cache, process};

/// Where a folder of facts comes from.
pub enum Input {
    /// The folder's name, and the function that writes its files.
    Generated(&'static str, generated::Generator),
    /// The name of an archive in `data/`.
    Archive(&'static str),
    /// The bytecode of the installed JDK.
    Java,
}

impl Input {
    pub fn folder(&self) -> PathBuf {
        cache::path("facts").join(match self {
            Self::Generated(name, _) | Self::Archive(name) => name,
            Self::Java => "java",
        })
    }

    /// Fills its folder, unless the cache has it.
    pub fn make(&self) -> Result<()> {
        let folder = &self.folder();
        match self {
            Self::Generated(_, generator) => {
                cache::fill(folder, include_str!("generated.rs"), || Ok(generator(folder)?))
            }
            Self::Archive(name) => {
                let archive = cache::source(format!("data/{name}.tar.xz"));
                cache::fill(folder, &format!("{:?}", archive.metadata()?.modified()?), || {
                    let mut tar = Command::new("tar");
                    process::run(tar.arg("-xf").arg(&archive).current_dir(folder)).map(drop)
                })
            }
            Self::Java => java::Tools::find()?.make_facts(folder),
        }
    }
}
