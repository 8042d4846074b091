# The manual as a site. See docs/development.md.

SITE_ENV := $(abspath $(TOOLS))/site-$(firstword $(shell cksum <tools/site/requirements.txt))
# It holds a Go file that the manual links to, and Go skips a folder whose name starts with _.
SITE_SOURCE := build/_site

.PHONY: docs lint-site

test: docs
lint: lint-site

$(SITE_ENV)/installed: | system-tools
	python3 -m venv --clear $(SITE_ENV)
	$(SITE_ENV)/bin/pip install --quiet -r tools/site/requirements.txt
	touch $@

# Any warning fails it, and a broken link is one.
docs: $(SITE_ENV)/installed r-tools
	rm -rf build/site
	$(SITE_ENV)/bin/python tools/site/gather.py $(SITE_SOURCE)
	$(SITE_ENV)/bin/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir tools/site \
		--doctree-dir $(SITE_SOURCE)/.doctrees $(SITE_SOURCE) build/site
	cp build/site/README.html build/site/index.html

lint-site: $(SITE_ENV)/installed
	$(SITE_ENV)/bin/mypy --strict --ignore-missing-imports --cache-dir $(SITE_ENV)/mypy-cache tools/site
