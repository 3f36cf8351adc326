# From the repository's root: docker build --file deploy/Dockerfile --tag olympus .

FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/olympus && /opt/olympus/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
COPY --from=build /opt/olympus /opt/olympus
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin olympus
ENV PATH=/opt/olympus/bin:$PATH
USER 10001:10001
ENTRYPOINT ["olympus"]
CMD ["serve", "/part"]
