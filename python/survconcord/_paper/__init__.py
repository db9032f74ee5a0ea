"""The paper's studies, behind ``survconcord study``. They use the package as any user would."""
