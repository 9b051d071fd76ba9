<!-- The submission leaves the messages and the properties of insert to each server. -->
<cases point="Writing" section="3.6.4" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xmlns:plm="http://www.omg.org/PLMServices1.0/XMLSchema">
  <case name="what is inserted can be found" needs="writes">
    <call operation="insert">
      <data uid="container" version_id="1.0">
        <plm:Item uid="item">
          <plm:Id>CONFORMANCE-1</plm:Id><plm:Name>Bracket</plm:Name>
          <plm:Item_version uid="version"><plm:Id>A</plm:Id></plm:Item_version>
        </plm:Item>
      </data>
      <properties/>
    </call>
    <query xsi:type="svc:Item_query"><Id>CONFORMANCE-1</Id></query>
    <created name="item">//Item/@uid</created>
    <values of="//Item/Name | //Item_version/Id">A, Bracket</values>
  </case>
</cases>
