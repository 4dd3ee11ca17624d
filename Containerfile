# CGO_ENABLED=0 go build -buildvcs=auto && podman build -t daphnis .
FROM scratch AS nothing

FROM scratch
COPY daphnis /daphnis
# A new volume takes its owner from this empty folder.
COPY --from=nothing --chown=65532:65532 / /capsule
USER 65532:65532
# Used when the capsule is made, at the first start.
ENV DAPHNIS_HOST=localhost
VOLUME /capsule
EXPOSE 1965 8965 443 80
ENTRYPOINT ["/daphnis"]
CMD ["serve"]
