"""Users, grants and shares."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

import netland

RING = pd.DataFrame({"source": range(12), "target": [*range(1, 12), 0]})


def status_of(action):
    with pytest.raises(netland.Error) as refusal:
        action()
    return refusal.value.status


def test_an_owner_lets_another_user_in_and_out(tmp_path):
    with netland.open(tmp_path) as server:
        ann, bob = (netland.connect(server.url, server.add_key(user).key) for user in ("ann", "bob"))
        network = ann.upload(RING)
        assert (ann.me["user"], network.info["owner"], len(bob.networks)) == ("ann", "ann", 0)
        network.grant("bob")
        assert network.grants.right.to_dict() == {"bob": "read"}
        assert status_of(lambda: bob.network(network.id).rename("His")) == 403
        network.grant("bob", None)
        assert status_of(lambda: bob.network(network.id)) == 404
        server.withdraw(bob.keys.index[0])
        assert status_of(lambda: bob.networks) == 401


def test_a_share_reads_one_map_until_it_is_withdrawn(tmp_path):
    with netland.open(tmp_path) as server:
        shared, other = (server.fit(RING, landmarks=2) for _ in range(2))
        share = shared.share(expires=timedelta(days=7), name="For the press")
        assert share.url.endswith(share.key)
        assert share.key not in repr(share)
        assert (datetime.fromisoformat(server.keys.expires[share.id]) - datetime.now(UTC)).days == 6
        outsider = netland.connect(server.url, share.key)
        assert outsider.map(shared.id).landmarks.equals(shared.landmarks)
        assert status_of(lambda: outsider.map(other.id)) == 404
        share.withdraw()
        assert status_of(lambda: outsider.map(shared.id)) == 401
        assert status_of(lambda: shared.share(expires=pd.Timestamp("2001-01-01"))) == 422
