# Functions that check-bindings and check-release share. They expect to be at the workspace's root, with `scratch` set.
# Both packages are built on the workspace's release build, so a second install compiles nothing.

# Installs into the active Python environment.
install_python() {
    maturin build --quiet --release --manifest-path bindings/python/Cargo.toml --out "$scratch"
    pip install --quiet --force-reinstall --no-deps "$scratch"/*.whl
}

# Installs into a temporary library, which R then searches first.
install_r() {
    export R_LIBS=$scratch/library
    mkdir "$R_LIBS"
    R CMD INSTALL --clean bindings/r 2>&1 | tee "$scratch/install.log"
}

# Runs a page's `python` or `r` blocks from top to bottom, in an empty folder. It fails if there are none.
run_page() {
    local language=$1 page=$2 program=python folder
    [ "$language" = python ] || program=Rscript
    folder=$(mktemp -d "$scratch/page.XXXXXX")
    awk -v fence="\`\`\`$language" '/^```/ { is_in = ($0 == fence); next } is_in { print; found = 1 } END { exit !found }' \
        "$page" >"$folder/page" || { echo "error: $page has no $language block" >&2 && return 1; }
    (cd "$folder" && "$program" page >/dev/null)
}
