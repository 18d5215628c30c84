FROM python:3.13-slim AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/oxsim \
    && /opt/oxsim/bin/pip install --no-cache-dir --constraint constraints.txt . \
    && /opt/oxsim/bin/pip uninstall --yes pip

FROM python:3.13-slim
RUN useradd --uid 10001 --no-create-home oxsim && install --directory --owner oxsim /data
COPY --from=build /opt/oxsim /opt/oxsim

# Nothing can reach a container's loopback, so these replace the addresses of whichever file is used.
ENV PATH=/opt/oxsim/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    OXSIM_DATA=/data \
    OXSIM_FIX__LISTEN=0.0.0.0:9878 \
    OXSIM_HTTP__LISTEN=0.0.0.0:8080 \
    OXSIM_FEED__TCP=0.0.0.0:9880 \
    OXSIM_FEED__RETRANSMISSION__LISTEN=0.0.0.0:9881

USER 10001
VOLUME /data
EXPOSE 9878 8080 9880 9881
HEALTHCHECK --interval=5s --timeout=5s --start-period=60s CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8080, timeout=4); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["oxsim"]
CMD ["serve"]
