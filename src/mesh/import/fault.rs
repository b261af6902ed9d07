//! Why a mesh file is refused.

/// A cause and a cure.
pub type Fault = (String, String);

pub fn damaged(cause: impl Into<String>) -> Fault {
    (cause.into(), "export the mesh again, and check that the whole file was copied".into())
}

pub fn three_dimensional(name: &str) -> Fault {
    (format!("it is a 3D mesh, with {name} elements"), "goaf is 2D: mesh a section, in the x-y plane".into())
}

pub fn unknown_element(name: &str) -> Fault {
    (
        format!("it has {name} elements, which goaf does not"),
        "use triangles of 3 or 6 nodes, or quadrilaterals of 4 or 8".into(),
    )
}
