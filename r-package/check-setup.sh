# Read by the other scripts: moves to a temporary folder, and keeps R's checks off the network.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# An empty local repository keeps the check from asking CRAN and Bioconductor for their indexes.
mkdir -p repository/src/contrib
: >repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work/repository'))" >profile.R
export R_PROFILE_USER="$work/profile.R"
unset MAKEFLAGS # R runs a make of its own
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
