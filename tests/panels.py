"""Moving a widget's controls without a browser."""


def assert_redraws(widget, **values):
    """Each value, set in turn, must give a new picture and no error."""
    for name, value in values.items():
        (before,) = widget.picture.outputs
        widget.controls[name].value = value
        (after,) = widget.picture.outputs
        assert after["output_type"] == "display_data", after
        assert after["data"]["image/png"] != before["data"]["image/png"]
