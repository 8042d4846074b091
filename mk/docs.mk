# The manual as a site. See docs/development.md.

SITE_ENV := $(abspath $(TOOLS))/site-$(firstword $(shell cksum <tools/site/requirements.txt))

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
	$(SITE_ENV)/bin/python tools/site/gather.py build/site-source
	$(SITE_ENV)/bin/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir tools/site \
		--doctree-dir build/site-source/.doctrees build/site-source build/site
	cp build/site/README.html build/site/index.html

lint-site: $(SITE_ENV)/installed
	$(SITE_ENV)/bin/mypy --strict --ignore-missing-imports --cache-dir $(SITE_ENV)/mypy-cache tools/site
