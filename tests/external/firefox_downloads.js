// Firefox tells its driver of no download from a `blob:` address, so this turns such a link into a `data:` link.
{
  const blobs = new Map();
  const [createObjectURL, click] = [URL.createObjectURL, HTMLAnchorElement.prototype.click];
  URL.createObjectURL = (blob) => {
    const address = createObjectURL(blob);
    blobs.set(address, blob);
    return address;
  };
  HTMLAnchorElement.prototype.click = function () {
    if (!blobs.has(this.href)) return click.call(this);
    const reader = new FileReader();
    reader.onload = () => click.call(Object.assign(this.cloneNode(), { href: reader.result }));
    reader.readAsDataURL(blobs.get(this.href));
  };
}
