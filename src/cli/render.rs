//! `goaf render`.

use crate::Rendering;

use super::arguments::Render;
use super::console::show;
use super::refusal::{BAD_INPUT, Refusal, refuse_to_replace, unwritable};

pub fn run(request: Render) -> Result<u8, Refusal> {
    let Render { dir, field, frame, window, range, magnify, width, animate, fps, out, force } = request;
    let path = out.unwrap_or_else(|| {
        let number = frame.map(|frame| format!("-{frame}")).unwrap_or_default();
        dir.join(format!(
            "{}{number}.{}",
            field.as_deref().unwrap_or("s1"),
            if animate { "gif" } else { "png" }
        ))
    });
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if !((extension == "gif" && frame.is_none()) || (extension == "png" && !animate)) {
        let cure = "end its name in .png for one frame, or in .gif and leave out --frame for an animation";
        return Err(Refusal(
            format!("error: cannot write that as {}\n  help: {cure}", path.display()),
            BAD_INPUT,
        ));
    }
    refuse_to_replace(&path, force)?;
    let mut rendering = Rendering::default();
    (rendering.field, rendering.window, rendering.range) = (field, window, range);
    (rendering.magnify, rendering.width) = (magnify, width);
    let bytes =
        if extension == "gif" { rendering.animation(&dir, fps) } else { rendering.picture(&dir, frame) }?;
    std::fs::write(&path, bytes).map_err(|error| unwritable(&path, &error))?;
    show(format!("Wrote {}", path.display()));
    Ok(0)
}
